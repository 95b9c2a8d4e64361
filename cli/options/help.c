/* --help: the commands, and the flags that each takes, in groups with the most used first. The bash
 * completion reads its commands and flags from this text, and docs/stiffc.1 must name the same. */
#include "cli/command.h"

enum {
    WITH_TOLERANCES = FOR_RUNS | FOR_CHECK | FOR_STEADY | FOR_FIT,
    WITH_ROWS = FOR_SOLVE | FOR_SWEEP,
    WITH_COLUMNS = WITH_ROWS | FOR_STEADY | FOR_CONTINUE
};

/* A row with no flag is the heading of a group, which is printed only above one of its flags. A
 * meaning has at most 57 characters, so that its line fits 80 columns. */
static const struct {
    int commands;
    const char *flag, *meaning;
} rows[] = {
    {.meaning = "common flags"},
    {FOR_SWEEP, "--vary NAME=LIST", "values, as 1,2,5 or FROM:TO:COUNT[:log]; may repeat"},
    {FOR_CONTINUE, "--vary NAME=RANGE", "the parameter to move, and its range, as FROM:TO"},
    {FOR_CONTINUE, "--cycles", "also follow the cycles that are born at Hopf points"},
    {FOR_STEADY, "--cycle", "find a cycle, with its period and its ranges"},
    {FOR_STEADY, "--vary NAME=LIST", "repeat for many values; see 'stiffc sweep --help'"},
    {FOR_FIT, "--estimate LIST", "what to fit, each as NAME or NAME=LOW:HIGH[:log]"},
    {FOR_COMPARE, "--method LIST", "--rtol, --steps, --dt, --order and --level take lists too"},
    {FOR_SERIES, "--order N", "the degree, 6 by default"},
    {FOR_SERIES, "--pade", "also give the Pade approximants"},
    {FOR_STABILITY, "--boundary", "print only the boundary of the stable region, as CSV"},
    {FOR_MODELS, "--set NAME=VALUE", "change a parameter, constant or initial value"},
    {FOR_RUNS | FOR_CHECK | FOR_STABILITY | FOR_STEADY, "--to T", "the end time"},
    {WITH_ROWS, "--dt X", "print a row every X; also the step of a fixed-step method"},
    {WITH_ROWS, "--at LIST", "print rows at 1,2,5 or at FROM:TO:COUNT[:log]"},
    {WITH_ROWS, "--final", "print only the last row"},
    {WITH_COLUMNS, "--columns LIST", "print only these columns; * and ? match"},
    {FOR_SOLVE, "-o FILE", "save a table (.csv), a picture (.svg) or C (.c)"},
    {FOR_SWEEP | FOR_COMPARE | FOR_STABILITY | FOR_CONTINUE | FOR_FIT, "-o FILE",
     "save a table (.csv .tsv) or picture (.svg .png .pdf .gp)"},
    {FOR_STEADY, "-o FILE", "save a table (.csv .tsv), or code that finds it (.c .so)"},
    {FOR_JACOBIAN, "-o FILE", "save a picture of its pattern (.svg .png .pdf .gp)"},
    {FOR_PICTURES, "--plot", "draw the picture in the terminal"},
    {FOR_ALL, "--help, --version", "print this text, or the version"},

    {.meaning = "choosing the runs"},
    {FOR_SWEEP, "--random N", "N random runs, from each --vary NAME=FROM:TO[:log]"},
    {FOR_SWEEP, "--latin N", "the same, spread evenly as a Latin hypercube"},
    {FOR_SWEEP, "--seed N", "other random runs, and other paths of a model with noise"},
    {FOR_SWEEP, "--from FILE", "a run for each row of a CSV file"},
    {FOR_SWEEP, "--resume", "finish a sweep into -o FILE that was interrupted"},

    {.meaning = "the data"},
    {FOR_FIT, "--noise LIST", "[COLUMN=]KIND[:LEVEL]: absolute, proportional or log"},
    {FOR_FIT, "--group LIST", "the columns that tell experiments apart"},
    {FOR_FIT, "--separate LIST", "estimates that have their own value in each experiment"},

    {.meaning = "the search"},
    {FOR_FIT, "--starts N", "search from N starting points, and keep the best"},
    {FOR_FIT, "--seed N", "other random starting points"},
    {FOR_FIT, "--evaluate", "make no search, and judge the starting values"},
    {FOR_FIT, "--profile", "take the intervals from profile likelihoods"},

    {.meaning = "accuracy"},
    {WITH_TOLERANCES, "--rtol X", "the relative tolerance of each step"},
    {WITH_TOLERANCES, "--atol X", "the absolute tolerance, which rarely needs setting"},
    {FOR_SOLVE, "--verify", "solve again, and report how many digits are right"},
    {WITH_ROWS, "--method NAME", "auto by default; 'stiffc methods' lists the others"},
    {FOR_RUNS, "--dtmax X", "the longest step"},

    {.meaning = "the start and the length"},
    {FOR_RUNS | FOR_CHECK | FOR_STABILITY | FOR_STEADY, "--t0 T", "the start time"},
    {FOR_RUNS | FOR_CHECK | FOR_STABILITY, "--total T", "the length of the run, in place of --to"},
    {FOR_MODELS, "--set NAME", "take the values of the model's 'set NAME {...}'"},
    {WITH_ROWS | FOR_FIT, "--start POINT", "start at the steady state or the cycle: steady, cycle"},
    {FOR_SOLVE, "--seed N, --run N", "which random path a model with noise follows"},

    {.meaning = "more output"},
    {FOR_SOLVE, "-o FILE", "also .tsv .png .pdf .gp .so, or .ode for SBML; may repeat"},
    {FOR_SWEEP, "--quantiles LIST", "the mean and these quantiles of the runs, at each time"},
    {FOR_SWEEP, "--steady, --cycle", "each run's steady state, or its cycle"},
    {WITH_ROWS | FOR_STEADY, "--sens LIST",
     "add derivatives by these parameters or initial values"},
    {WITH_COLUMNS, "--stats", "report the solver's work and time"},
    {FOR_SOLVE, "--nout N", "print only every Nth row"},
    {FOR_SOLVE, "--trans T", "print no rows before the time T"},
    {FOR_FIT, "--residuals FILE", "save the fitted values and the residuals"},
    {FOR_FIT, "--correlations FILE", "save all the correlations"},
    {FOR_FIT, "--profiles FILE", "save the profile likelihoods, as a table or a picture"},
    {FOR_FIT, "--waterfall FILE", "save where each start ended, as a table or a picture"},
    {FOR_FIT, "--save FILE", "save the values, for 'stiffc sweep --from' or for PEtab"},
    {FOR_FIT, "--simulations FILE", "save PEtab's table of simulations"},

    {.meaning = "pictures"},
    {WITH_ROWS, "--portrait X,Y", "draw one column against another"},
    {FOR_RUNS | FOR_CONTINUE | FOR_FIT, "--log AXES", "the logarithmic axes: x, y, xy or none"},
    {FOR_PICTURES, "--title TEXT", "the title"},
    {FOR_PICTURES, "--xlabel TEXT", "the label of the x axis"},
    {FOR_PICTURES, "--ylabel TEXT", "the label of the y axis"},
    {FOR_PICTURES, "--xrange LOW:HIGH", "the range of the x axis; either end may be left out"},
    {FOR_PICTURES, "--yrange LOW:HIGH", "the range of the y axis"},
    {FOR_PICTURES, "--units LIST", "units by name, as in 't=h,c*=mg/L'"},
    {FOR_PICTURES, "--labels LIST", "text to show for a name, as in 'c=plasma level'"},
    {WITH_ROWS, "--aspect WORD", "the scales of a portrait's axes: equal or free"},

    {.meaning = "generated C, with -o FILE.c"},
    {FOR_SOLVE, "--no-solver", "write only the model's functions"},
    {FOR_SOLVE, "--adapter LIST", "add callbacks for sundials or gsl"},
    {FOR_SOLVE, "--batch", "add functions that solve many runs or cells at once"},

    {.meaning = "speed"},
    {FOR_SWEEP | FOR_FIT, "--threads N", "how many threads to use; by default one for each core"},
    {WITH_ROWS, "-O, -O0", "wait for the optimising compiler, or never use it"},
    {FOR_RUNS | FOR_CHECK | FOR_STEADY, "--linear KIND",
     "linear algebra: auto, written, table, band, klu or gmres"},

    {.meaning = "fixed steps and orders"},
    {FOR_COMPARE | FOR_STABILITY, "--dt X", "steps of length X"},
    {FOR_RUNS | FOR_STABILITY, "--steps N", "N equal steps, with no control of the error"},
    {FOR_RUNS | FOR_STABILITY, "--order P", "the order of a method that has several"},
    {FOR_RUNS, "--mesh KIND", "uniform, or shishkin for an initial layer of width --eps"},

    {.meaning = "the wavelet methods, haar and spline"},
    {FOR_RUNS, "--level J", "a fixed level, or a list with one for each phase"},
    {FOR_RUNS, "--phases LIST", "the times at which phases start and end"},
    {FOR_RUNS, "--grading R", "haar: make each cell R times as long as the one before"},
    {FOR_RUNS, "--damped", "haar: damp fast modes in each phase's last cell"},
    {FOR_RUNS, "--intervals L", "spline: the number of cells at level 0"},
    {FOR_RUNS, "--eps X", "spline: drop wavelets that matter less than X"},
    {FOR_RUNS, "--refine X", "spline: add levels until the finest wavelets are below X"},
    {FOR_SOLVE, "--coefficients FILE", "save the coefficients, as a table or a picture"}};

static void print_other_commands(void)
{
    puts("\ncommands, each with its own --help:");
    for (Command command = COMMAND_SOLVE + 1; command < COMMAND_COUNT; command++)
        printf("  %-9s  %s\n", commands[command].name, commands[command].purpose);
}

static void print_flags(Command command)
{
    const char *heading = NULL;
    for (int i = 0; i < COUNT_OF(rows); i++) {
        if (!rows[i].flag)
            heading = rows[i].meaning;
        if (!(rows[i].commands & 1 << command))
            continue;
        if (heading)
            printf("\n%s:\n", heading);
        heading = NULL;
        printf("  %-19s  %s\n", rows[i].flag, rows[i].meaning);
    }
}

void print_help(Command command)
{
    const CommandInfo *info = &commands[command];
    printf("usage: stiffc %s\n%s\n\nexamples:\n%s", info->usage, info->purpose, info->examples);
    if (command == COMMAND_SOLVE)
        print_other_commands();
    print_flags(command);
}
