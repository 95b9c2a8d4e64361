STIFFC = stiffc
CFLAGS = -O2
LDLIBS = -lm

main: main.o rober.o
main.o: rober.h

# A pattern rule, so that make knows that one run writes both files.
rober%c rober%h: ../robertson.ode
	$(STIFFC) $< -o rober.c

clean:
	rm -f main *.o rober.c rober.h
