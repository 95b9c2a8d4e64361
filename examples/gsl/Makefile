STIFFC = stiffc
MODEL = ../robertson.ode
CFLAGS = -O2
LDLIBS = -lgsl -lgslcblas -lm

main: main.o model.o
main.o: model.h model_gsl.h

model.c model.h model_gsl.h &: $(MODEL)
	$(STIFFC) $< -o model.c --adapter gsl

clean:
	rm -f main *.o model.c model.h model_gsl.h
