/* A speed controller that runs against the motor's model, one tick at a time. */
#ifndef LOOP_H
#define LOOP_H

#include "motor.h"

enum {
    TICKS_PER_SECOND = 1000,
    STEPS_PER_TICK = 24
};

typedef struct Loop {
    motor_solver motor;
    long ticks, late_ticks;
    double integral;
} Loop;

int loop_start(Loop *loop);

/* Takes at most STEPS_PER_TICK steps. If they are too few the tick is late, and the next ones catch
 * up. Returns MOTOR_OK or a failure. */
int loop_tick(Loop *loop, double wanted_speed);

#endif
