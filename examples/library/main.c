/* Compiles Robertson's reactions from a string, and solves them for two rate constants at once,
 * each on a thread of its own. */
#include <pthread.h>
#include <stdio.h>
#include <stiffc.h>

static const char robertson[] = "par k1 = 0.04, k2 = 3e7, k3 = 1e4\n"
                                "y1' = -k1*y1 + k3*y2*y3\n"
                                "y2' =  k1*y1 - k3*y2*y3 - k2*y2^2\n"
                                "y3' =  k2*y2^2\n"
                                "init y1 = 1, y2 = 0, y3 = 0\n";

typedef struct Task {
    stiffc_model *model;
    double k1;
    stiffc_status status;
    double y1, steps;
} Task;

static void print_message(void *context, const stiffc_message *message)
{
    (void)context;
    fputs(message->formatted, stderr);
}

/* The threads share the model, and each has a run of its own. */
static void *solve(void *argument)
{
    Task *task = argument;
    stiffc_run *run = NULL;
    const stiffc_report *report = NULL;
    task->status = stiffc_new_run(task->model, &run);
    if (task->status == STIFFC_OK)
        task->status = stiffc_set_parameter(run, "k1", task->k1);
    if (task->status == STIFFC_OK) {
        task->status = stiffc_solve(run, NULL, NULL);
        stiffc_get_report(run, &report); /* this also sends any warning or failure to the sink */
        task->y1 = stiffc_values(run)[stiffc_find_column(task->model, "y1")];
        task->steps = stiffc_statistic_value(report, "steps");
    }
    stiffc_free_run(run);
    return NULL;
}

int main(void)
{
    stiffc_model *model = stiffc_new(print_message, NULL);
    stiffc_set_number(model, "to", 40);
    stiffc_set_number(model, "rtol", 1e-8);
    stiffc_load_text(model, "robertson", robertson);
    int failed = stiffc_compile(model) != STIFFC_OK; /* it passes any earlier failure on */

    Task tasks[] = {{.model = model, .k1 = 0.04}, {.model = model, .k1 = 0.08}};
    pthread_t threads[2];
    int started = 0;
    while (!failed && started < 2) {
        failed = pthread_create(&threads[started], NULL, solve, &tasks[started]) != 0;
        started += !failed;
    }
    for (int i = 0; i < started; i++) {
        pthread_join(threads[i], NULL);
        if (tasks[i].status == STIFFC_OK)
            printf("k1 = %g: y1 = %.8f after %.0f steps\n", tasks[i].k1, tasks[i].y1,
                   tasks[i].steps);
        else
            failed = 1;
    }
    stiffc_free(model);
    return failed;
}
