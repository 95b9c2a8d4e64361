/* --help: the commands, and the flags that each takes. The bash completion reads its flags from
 * this text, and docs/stiffc.1 must name the same ones. */
#include "cli/command.h"

static const struct {
    int commands;
    const char *flag, *meaning;
} flags[] = {
    {FOR_SWEEP, "--vary NAME=LIST", "1,2,5 or FROM:TO:COUNT[:log]; may repeat, to make a grid"},
    {FOR_STEADY, "--vary NAME=LIST", "make it a sweep, with all the flags of 'stiffc sweep'"},
    {FOR_SWEEP, "--steady", "a row for each run's steady state"},
    {FOR_SWEEP | FOR_STEADY, "--cycle", "the period and the ranges of a cycle, in its place"},
    {FOR_STEADY, "-o FILE", ".csv .tsv | .c (with its .h) | .so; may repeat"},
    {FOR_CONTINUE, "--vary NAME=RANGE", "the parameter and its range, FROM:TO"},
    {FOR_CONTINUE, "--cycles", "also follow the cycles that are born at Hopf points"},
    {FOR_SWEEP, "--random N", "N random runs, from each --vary NAME=FROM:TO[:log]"},
    {FOR_SWEEP, "--latin N", "the same, as a Latin hypercube"},
    {FOR_SWEEP, "--seed N", "chooses those runs, and the paths of a model with noise"},
    {FOR_SWEEP, "--from FILE", "a run for each row of a CSV file"},
    {FOR_SWEEP, "--quantiles LIST", "the mean and these quantiles over the runs, at each time"},
    {FOR_SWEEP, "--threads N", "how many threads to use"},
    {FOR_SWEEP, "--resume", "go on with an interrupted sweep"},
    {FOR_FIT, "--estimate LIST", "parameters or initial values, each as NAME[=LOW:HIGH[:log]]"},
    {FOR_FIT, "--separate LIST", "those of them that have their own value in each experiment"},
    {FOR_FIT, "--noise LIST", "[COLUMN=]KIND[:LEVEL], where KIND is absolute, proportional or log"},
    {FOR_FIT, "--group LIST", "the columns of the data that tell experiments apart"},
    {FOR_FIT, "--starts N", "search from N starts, and keep the best"},
    {FOR_FIT, "--seed N", "chooses those starts"},
    {FOR_FIT, "--threads N", "how many threads to use"},
    {FOR_FIT, "--evaluate", "no search: the summary at the starting values"},
    {FOR_FIT, "--profile", "take the intervals from profile likelihoods"},
    {FOR_FIT, "-o FILE", "the estimates as .csv .tsv | data and curves as .svg .png .pdf .gp"},
    {FOR_FIT, "--profiles FILE", "the profile likelihoods, as a table or a picture"},
    {FOR_FIT, "--waterfall FILE", "the end of each start, as a table or a picture"},
    {FOR_FIT, "--residuals FILE", "a table of the fitted values and the residuals"},
    {FOR_FIT, "--correlations FILE", "a table of all the correlations"},
    {FOR_FIT, "--save FILE",
     "the values, for 'stiffc sweep --from', or as PEtab's table of parameters"},
    {FOR_FIT, "--simulations FILE", "PEtab's table of simulations"},
    {FOR_SOLVE, "-o FILE", ".csv .tsv | .svg .png .pdf .gp | .c (with its .h) | .so; may repeat"},
    {FOR_SWEEP | FOR_COMPARE | FOR_STABILITY | FOR_CONTINUE, "-o FILE",
     ".csv .tsv | .svg .png .pdf .gp"},
    {FOR_JACOBIAN, "-o FILE", "draw the pattern, as .svg, .png, .pdf or .gp"},
    {FOR_PICTURES, "--plot", "draw the picture in the terminal"},
    {FOR_SOLVE | FOR_SWEEP, "--portrait X,Y", "draw one column against another"},
    {FOR_RUNS | FOR_CONTINUE | FOR_FIT, "--log AXES",
     "the picture's logarithmic axes: x, y, xy or none"},
    {FOR_PICTURES, "--title TEXT", "the picture's title; the model's '@' line takes these too"},
    {FOR_PICTURES, "--xlabel TEXT", "the label of its x axis"},
    {FOR_PICTURES, "--ylabel TEXT", "the label of its y axis"},
    {FOR_PICTURES, "--xrange LOW:HIGH", "the range of its x axis; either end may be left out"},
    {FOR_PICTURES, "--yrange LOW:HIGH", "the same for y"},
    {FOR_PICTURES, "--units LIST", "units by name, as in 't=h,c*=mg/L'"},
    {FOR_PICTURES, "--labels LIST", "text to show for a name, as in 'c=plasma level'"},
    {FOR_SOLVE | FOR_SWEEP, "--aspect WORD", "whether a portrait's axes are equal or free"},
    {FOR_MODELS, "--set NAME=VALUE", "a parameter, constant or initial value; may repeat"},
    {FOR_MODELS, "--set NAME", "the values of the model's 'set NAME {...}'"},
    {FOR_SOLVE | FOR_SWEEP | FOR_FIT, "--start POINT",
     "initial, or the steady state or cycle: steady, cycle"},
    {FOR_SOLVE | FOR_SWEEP, "--method NAME", "auto, unless you name another"},
    {FOR_COMPARE, "--method LIST", "--order, --steps, --dt, --rtol and --level take lists too"},
    {FOR_RUNS | FOR_CHECK | FOR_STEADY | FOR_FIT, "--rtol X", "relative tolerance"},
    {FOR_RUNS | FOR_CHECK | FOR_STEADY | FOR_FIT, "--atol X", "absolute tolerance"},
    {FOR_RUNS | FOR_CHECK | FOR_STABILITY | FOR_STEADY, "--t0 T, --to T", "start and end time"},
    {FOR_RUNS | FOR_CHECK | FOR_STABILITY, "--total T", "the length of the run"},
    {FOR_RUNS | FOR_STABILITY, "--dt X", "a row every X; also the step of a fixed-step method"},
    {FOR_SOLVE | FOR_SWEEP, "--at LIST", "rows at 1,2,5 or at FROM:TO:COUNT or FROM:TO:COUNT:log"},
    {FOR_SOLVE | FOR_SWEEP, "--final", "the last row only"},
    {FOR_SOLVE, "--nout N", "only every Nth row"},
    {FOR_SOLVE, "--trans T", "no rows before time T"},
    {FOR_SOLVE | FOR_SWEEP | FOR_STEADY | FOR_CONTINUE, "--columns LIST",
     "these columns, parameters or named expressions; * and ? match"},
    {FOR_SOLVE | FOR_SWEEP | FOR_STEADY, "--sens LIST",
     "also the derivatives by these parameters or initial values"},
    {FOR_SOLVE, "--seed N, --run N", "which random path of a model with noise"},
    {FOR_SOLVE, "--verify", "solve again, tighter, and report the digits to trust"},
    {FOR_SOLVE | FOR_SWEEP | FOR_STEADY | FOR_CONTINUE, "--stats",
     "work and time, on standard error"},
    {FOR_RUNS | FOR_STABILITY, "--steps N", "N steps, with no error control"},
    {FOR_RUNS, "--mesh KIND", "uniform, or shishkin with a layer of width --eps X"},
    {FOR_RUNS | FOR_STABILITY, "--order P", "the order of a method that has several"},
    {FOR_STABILITY, "--boundary", "print the region's boundary as CSV, in place of the report"},
    {FOR_SERIES, "--order N", "the degree, 6 by default"},
    {FOR_SERIES, "--pade", "add the Pade approximants"},
    {FOR_RUNS, "--dtmax X", "the longest step"},
    {FOR_RUNS, "--level J", "haar and spline: a fixed grid; one value, or one for each phase"},
    {FOR_RUNS, "--phases LIST", "haar and spline: the times at which phases start and end"},
    {FOR_RUNS, "--grading R", "haar: each cell R times the one before"},
    {FOR_RUNS, "--damped", "haar: damp fast modes in each phase's last cell"},
    {FOR_RUNS, "--intervals L", "spline: the cells of level 0"},
    {FOR_RUNS, "--eps X", "spline: drop wavelets that move the solution by less than X"},
    {FOR_RUNS, "--refine X", "spline: raise the level until the finest wavelets are below X"},
    {FOR_SOLVE, "--coefficients FILE", "write the wavelet coefficients, as a table or a picture"},
    {FOR_RUNS | FOR_CHECK | FOR_STEADY, "--linear KIND",
     "auto, written, table, band, klu or gmres"},
    {FOR_SOLVE | FOR_SWEEP, "-O, -O0",
     "specialise the solver with the system's compiler; or never use it"},
    {FOR_SOLVE, "--adapter LIST", "with -o FILE.c: callbacks for sundials or gsl"},
    {FOR_SOLVE, "--no-solver", "with -o FILE.c: only the model's functions"},
    {FOR_SOLVE, "--batch", "with -o FILE.c: functions that solve many runs or cells at once"},
    {FOR_ALL, "--help, --version", "this text; the release"}};

void print_help(Command command)
{
    for (Command other = 0; other < COMMAND_COUNT; other++)
        if (other == command || command == COMMAND_SOLVE)
            printf("%s stiffc %-*s  %s\n", other == command ? "usage:" : "      ",
                   command == COMMAND_SOLVE ? 18 : 0, commands[other].usage,
                   commands[other].purpose);
    putchar('\n');
    for (int i = 0; i < COUNT_OF(flags); i++)
        if (flags[i].commands & 1 << command)
            printf("  %-19s  %s\n", flags[i].flag, flags[i].meaning);
    printf("\nexamples:\n%s", commands[command].examples);
    if (command == COMMAND_SOLVE)
        puts("\n'stiffc COMMAND --help' has each command's own flags and examples.");
}
