/* --help. The bash completion reads its flags from this text. */
#include "cli/arguments.h"

enum {
    SOLVE = 1 << COMMAND_SOLVE,
    CHECK = 1 << COMMAND_CHECK,
    JACOBIAN = 1 << COMMAND_JACOBIAN,
    SERIES = 1 << COMMAND_SERIES,
    COMPARE = 1 << COMMAND_COMPARE,
    STABILITY = 1 << COMMAND_STABILITY,
    METHODS = 1 << COMMAND_METHODS,
    SWEEP = 1 << COMMAND_SWEEP,
    RUNS = SOLVE | SWEEP | COMPARE,
    READS_MODEL = RUNS | CHECK | JACOBIAN | SERIES | STABILITY
};

static const struct {
    const char *usage, *purpose, *examples;
} commands[COMMAND_COUNT] = {
    [COMMAND_SOLVE] = {"MODEL.ode", "solve, and print CSV; - is standard input",
                       "  stiffc robertson.ode --at 1e-5:1e5:11:log\n"
                       "  stiffc robertson.ode --set k1=0.05 --final\n"
                       "  stiffc robertson.ode -o rober.svg -o rober.csv\n"
                       "  stiffc robertson.ode -o rober.c\n"},
    [COMMAND_CHECK] = {"check MODEL.ode", "sizes, index, eigenvalues and stiffness",
                       "  stiffc check robertson.ode --to 1e5\n"},
    [COMMAND_JACOBIAN] = {"jacobian MODEL.ode", "the exact Jacobian, or a picture of its pattern",
                          "  stiffc jacobian robertson.ode\n"
                          "  stiffc jacobian robertson.ode -o pattern.svg\n"},
    [COMMAND_SERIES] = {"series MODEL.ode", "the solution's power series",
                        "  stiffc series tangent.ode --order 4 --pade\n"},
    [COMMAND_COMPARE] = {"compare MODEL.ode", "errors and work, over lists of methods and steps",
                         "  stiffc compare decay.ode --method euler,rk4 --steps 32,64,128\n"
                         "  stiffc compare kaps.ode --method rk,radau --rtol 1e-3,1e-6 --plot\n"},
    [COMMAND_STABILITY] = {"stability METHOD [MODEL.ode]", "a method's linear stability",
                           "  stiffc stability bdf --order 4 -o region.svg\n"
                           "  stiffc stability euler decay.ode --dt 0.1\n"
                           "  stiffc stability 'y[n+2] = y[n+1] + h*(3*f[n+1] - f[n])/2'\n"},
    [COMMAND_METHODS] = {"methods", "the methods, and what each is for", "  stiffc methods\n"},
    [COMMAND_SWEEP] = {"sweep MODEL.ode", "solve for many values of the parameters",
                       "  stiffc sweep robertson.ode --vary k1=0.01:0.1:10 --final\n"
                       "  stiffc sweep robertson.ode --vary k1=0.01:1:9:log -o family.svg\n"
                       "  stiffc sweep robertson.ode --vary k1=0.02:0.06 --latin 100 --quantiles "
                       "0.05,0.5,0.95\n"}};

static const struct {
    int commands;
    const char *flag, *meaning;
} flags[] = {
    {SWEEP, "--vary NAME=LIST", "1,2,5 or FROM:TO:COUNT[:log]; may repeat, to make a grid"},
    {SWEEP, "--random N", "N random runs, from each --vary NAME=FROM:TO[:log]"},
    {SWEEP, "--latin N", "the same, as a Latin hypercube"},
    {SWEEP, "--seed N", "chooses those runs"},
    {SWEEP, "--from FILE", "a run for each row of a CSV file"},
    {SWEEP, "--quantiles LIST", "the mean and these quantiles over the runs, at each time"},
    {SWEEP, "--threads N", "how many threads to use"},
    {SWEEP, "--resume", "go on with an interrupted sweep"},
    {SOLVE, "-o FILE", ".csv .tsv | .svg .png .pdf | .c (with its .h) | .so; may repeat"},
    {SWEEP | COMPARE | STABILITY, "-o FILE", ".csv .tsv | .svg .png .pdf"},
    {JACOBIAN, "-o FILE", "draw the pattern, as .svg, .png or .pdf"},
    {RUNS | JACOBIAN | STABILITY, "--plot", "draw the picture in the terminal"},
    {SOLVE, "--portrait X,Y", "draw one column against another"},
    {RUNS, "--log AXES", "the picture's logarithmic axes: x, y, xy or none"},
    {READS_MODEL, "--set NAME=VALUE", "a parameter, constant or initial value; may repeat"},
    {READS_MODEL, "--set NAME", "the values of the model's 'set NAME {...}'"},
    {SOLVE | SWEEP, "--method NAME", "auto, unless you name another"},
    {COMPARE, "--method LIST", "--order, --steps, --dt, --rtol and --level take lists too"},
    {RUNS | CHECK, "--rtol X", "relative tolerance"},
    {RUNS | CHECK, "--atol X", "absolute tolerance"},
    {RUNS | CHECK | STABILITY, "--t0 T, --to T", "start and end time"},
    {RUNS | CHECK | STABILITY, "--total T", "the length of the run"},
    {RUNS | STABILITY, "--dt X", "a row every X; also the step of a fixed-step method"},
    {SOLVE | SWEEP, "--at LIST", "rows at 1,2,5 or at FROM:TO:COUNT or FROM:TO:COUNT:log"},
    {SOLVE | SWEEP, "--final", "the last row only"},
    {SOLVE, "--nout N", "only every Nth row"},
    {SOLVE, "--trans T", "no rows before time T"},
    {SOLVE | SWEEP, "--columns LIST", "only these columns; * and ? match, as in 'u*,v10'"},
    {SOLVE | SWEEP, "--sens LIST", "also the derivatives by these parameters or initial values"},
    {SOLVE, "--verify", "solve again, tighter, and report the digits to trust"},
    {SOLVE | SWEEP, "--stats", "work and time, on standard error"},
    {RUNS | STABILITY, "--steps N", "N steps, with no error control"},
    {RUNS, "--mesh KIND", "uniform, or shishkin with a layer of width --eps X"},
    {RUNS | STABILITY, "--order P", "the order of a method that has several"},
    {STABILITY, "--boundary", "print the region's boundary as CSV, in place of the report"},
    {SERIES, "--order N", "the degree, 6 by default"},
    {SERIES, "--pade", "add the Pade approximants"},
    {RUNS, "--dtmax X", "the longest step"},
    {RUNS, "--level J", "haar and spline: a fixed grid; one value, or one for each phase"},
    {RUNS, "--phases LIST", "haar and spline: the times at which phases start and end"},
    {RUNS, "--grading R", "haar: each cell R times the one before"},
    {RUNS, "--damped", "haar: damp fast modes in each phase's last cell"},
    {RUNS, "--intervals L", "spline: the cells of level 0"},
    {RUNS, "--eps X", "spline: drop wavelets that move the solution by less than X"},
    {RUNS, "--refine X", "spline: raise the level until the finest wavelets are below X"},
    {SOLVE, "--coefficients FILE", "write the wavelet coefficients, as a table or a picture"},
    {RUNS | CHECK, "--linear KIND", "auto, written, table, band, klu or gmres"},
    {SOLVE | SWEEP, "-O, -O0", "specialise the solver with the system's compiler; or never use it"},
    {SOLVE, "--adapter LIST", "with -o FILE.c: callbacks for sundials or gsl"},
    {SOLVE, "--batch", "with -o FILE.c: a function that solves many runs at once"},
    {READS_MODEL | METHODS, "--help, --version", "this text; the release"}};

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
