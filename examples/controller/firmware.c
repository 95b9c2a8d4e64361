/* The loop on a microcontroller. A board's own start-up code, timer and ports go around it. */
#include "loop.h"

static Loop loop;
volatile double wanted_speed, voltage;

int main(void)
{
    int status = loop_start(&loop);
    while (status == MOTOR_OK) {
        status = loop_tick(&loop, wanted_speed);
        voltage = loop.motor.p[MOTOR_P_voltage];
    }
    return status;
}
