/* stiffc methods: a table of the methods, and what each is for. */
#include "cli/command.h"
#include "engine/inspect.h"

static void print_row(const MethodSummary *method, const char *solves_daes)
{
    printf("%-16s %-11s %-9s %-5s %s\n", method->name, method->orders, method->stepping,
           solves_daes, method->purpose);
}

int command_methods(const Invocation *invocation)
{
    MethodSummary method = {"method", "order", "steps", "what it is for", false};
    print_row(&method, "DAEs");
    for (int i = 0; describe_method(invocation->arena, i, &method); i++)
        print_row(&method, method.solves_daes ? "yes" : "no");
    return EXIT_DONE;
}
