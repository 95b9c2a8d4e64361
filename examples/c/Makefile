STIFFC = stiffc
CFLAGS = -O2
LDLIBS = -lm

main: main.o rober.o
main.o: rober.h

# "&:" tells make that one run writes both files.
rober.c rober.h &: ../robertson.ode
	$(STIFFC) $< -o rober.c

clean:
	rm -f main *.o rober.c rober.h
