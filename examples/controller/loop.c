/* A PI controller that drives the generated model of a motor, one sample at a time. The desktop
 * program and the firmware share it. */
#include "loop.h"

static const double PROPORTIONAL_GAIN = 0.1, INTEGRAL_GAIN = 1.5;

int loop_start(Loop *loop)
{
    motor_init(&loop->motor);
    loop->motor.step_limit = STEPS_PER_TICK;
    loop->ticks = loop->late_ticks = 0;
    loop->integral = 0;
    return motor_start(&loop->motor);
}

int loop_tick(Loop *loop, double wanted_speed)
{
    motor_solver *motor = &loop->motor;
    double error = wanted_speed - motor->y[MOTOR_Y_speed];
    loop->integral += error / TICKS_PER_SECOND;

    /* The solver notices the new input, and restarts from where it is. */
    motor->p[MOTOR_P_voltage] = PROPORTIONAL_GAIN * error + INTEGRAL_GAIN * loop->integral;
    int status = motor_advance(motor, (double)++loop->ticks / TICKS_PER_SECOND);
    loop->late_ticks += status == MOTOR_PAUSED;
    return status == MOTOR_PAUSED ? MOTOR_OK : status;
}
