STIFFC = stiffc
MODEL = ../robertson.ode
CFLAGS = -O2
CPPFLAGS = -I/usr/include/suitesparse
LDLIBS = -lsundials_nvecserial -lsundials_sunlinsolklu -lsundials_sunmatrixsparse -lm

all: cvode ida
cvode: LDLIBS += -lsundials_cvode
ida: LDLIBS += -lsundials_ida
cvode: cvode.o model.o
ida: ida.o model.o
cvode.o ida.o: model.h model_sundials.h

model.c model.h model_sundials.h &: $(MODEL)
	$(STIFFC) $< -o model.c --adapter sundials

clean:
	rm -f cvode ida *.o model.c model.h model_sundials.h
