/* stiffc jacobian: the model's Jacobian as formulas, or a picture of where it is not zero. */
#include "base/fold.h"
#include "cli/command.h"
#include "cli/pictures/plots.h"
#include "engine/inspect.h"

static void print_formulas(Arena *arena, const char *comment, Formulas formulas)
{
    printf("\n# %s\n", comment);
    for (int i = 0; i < formulas.count; i++) {
        Text folded = text_new(arena);
        put_folded(&folded,
                   format(arena, "%s = %s", formulas.items[i].name, formulas.items[i].text),
                   "    ");
        fputs(folded.data, stdout);
    }
}

int command_jacobian(const Invocation *invocation)
{
    const stiffc_status status = load_model(invocation);
    if (status != STIFFC_OK)
        return status;
    if (wants_picture(invocation->arguments))
        return plot_sparsity(invocation->arena, invocation->arguments, invocation->model);
    const JacobianListing listing = list_jacobian(invocation->model);
    printf("# %s: %d by %d, with %d %s not zero\n",
           listing.is_ode ? "Jacobian" : "M y' = f(t, y), as solved; the Jacobian of f", listing.n,
           listing.n, listing.nonzeros,
           listing.nonzeros == 1 ? "entry that is" : "entries that are");
    if (listing.shared.count)
        print_formulas(invocation->arena, "Shared terms", listing.shared);
    for (int i = 0; i < listing.n; i++)
        print_formulas(invocation->arena, equation_label(invocation->model, i), listing.rows[i]);
    return EXIT_DONE;
}
