STIFFC = stiffc
CFLAGS = -O2 -march=native
LDLIBS = -lm

main: main.o smog.o
main.o: smog.h

# "&:" tells make that one run writes both files.
smog.c smog.h &: smog.ode
	$(STIFFC) $< --method rosenbrock --batch -o smog.c

clean:
	rm -f main *.o smog.c smog.h
