STIFFC = stiffc
MODEL = ../robertson.ode
CFLAGS = -O2
CPPFLAGS = -I/usr/include/suitesparse
LDLIBS = -lsundials_nvecserial -lsundials_sunlinsolklu -lsundials_sunmatrixsparse -lm

# SUNDIALS 7 has a library of what its solvers share. If it was built with MPI, its headers include
# <mpi.h> and SUN_COMM_NULL is MPI's, even in a serial program.
setting = $(shell echo $(1) | $(CC) $(CPPFLAGS) -include sundials/sundials_config.h -E -P - | tail -n 1)
ifneq ($(call setting,SUNDIALS_VERSION_MAJOR),6)
LDLIBS += -lsundials_core
ifeq ($(call setting,SUNDIALS_MPI_ENABLED),1)
MPI = $(firstword $(foreach name,mpi-c ompi-c mpich,$(shell pkg-config --exists $(name) && echo $(name))))
CPPFLAGS += $(shell pkg-config --cflags $(MPI))
LDLIBS += $(shell pkg-config --libs $(MPI))
endif
endif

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
