STIFFC = stiffc
CFLAGS = -O2
LDLIBS = -lm
CROSS = arm-none-eabi-
TARGET_FLAGS = -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -Os

desktop: desktop.o loop.o motor.o
desktop.o loop.o: loop.h motor.h

motor.c motor.h &: motor.ode
	$(STIFFC) $< -o motor.c

firmware.elf: firmware.c loop.c motor.c loop.h motor.h
	$(CROSS)gcc $(TARGET_FLAGS) -std=c99 -Wall -Wextra -ffunction-sections -fdata-sections \
	    -fstack-usage -Wl,--gc-sections --specs=nano.specs --specs=nosys.specs \
	    $(filter %.c,$^) -lm -o $@

# Nothing is recursive, so the sum of all frames bounds the stack, apart from the C library's own.
size: firmware.elf
	@$(CROSS)size $< | awk 'NR == 2 { print "flash =", $$1 + $$2; print "static RAM =", $$2 + $$3 }'
	@awk -F '\t' '{ sum += $$2 } END { print "stack <=", sum }' *.su

clean:
	rm -f desktop firmware.elf *.o *.su motor.c motor.h
