STIFFC = stiffc

rober.so: ../robertson.ode
	$(STIFFC) $< -o $@ --method rosenbrock

clean:
	rm -f rober.so
