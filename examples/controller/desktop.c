/* Runs the loop for two seconds of the motor's time, and reports. */
#include "loop.h"

#include <stdio.h>

int main(void)
{
    static Loop loop;
    long most_steps = 0;
    int status = loop_start(&loop);
    while (status == MOTOR_OK && loop.ticks < 2L * TICKS_PER_SECOND) {
        long before = loop.motor.stats.steps;
        status = loop_tick(&loop, 100);
        if (loop.motor.stats.steps - before > most_steps)
            most_steps = loop.motor.stats.steps - before;
    }
    printf("speed = %.6f\nvoltage = %.6f\nmost steps in a tick = %ld\nlate ticks = %ld\n",
           loop.motor.y[MOTOR_Y_speed], loop.motor.p[MOTOR_P_voltage], most_steps, loop.late_ticks);
    if (status != MOTOR_OK)
        fprintf(stderr, "failed at t = %g: %s\n", loop.motor.t, motor_message(status));
    return status != MOTOR_OK;
}
