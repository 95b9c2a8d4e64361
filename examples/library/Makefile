CFLAGS = -O2
CPPFLAGS = $(shell pkg-config --cflags stiffc)
LDLIBS = $(shell pkg-config --libs stiffc) -pthread

main: main.o

clean:
	rm -f main main.o
