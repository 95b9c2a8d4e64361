/* Sends a figure to its destinations: it saves the script as a .gp file, or runs gnuplot on it for
 * a PNG, SVG or PDF file or the terminal. */
#include "base/environment.h"
#include "cli/output/output_file.h"
#include "cli/pictures/figure.h"

#include <errno.h>
#include <math.h>
#include <stdint.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {
    PIXELS_PER_INCH = 200, /* twice the usual, so that a PNG file is sharp on a dense screen */
    SVG_UNITS_PER_INCH = 100,
    /* The left margin, in characters, holds the axis' label and the numbers at the tics. */
    LABEL_CHARACTERS = 4,
    LEAST_TIC_CHARACTERS = 8,
    /* A smaller terminal, or output that goes to none, is given the usual size. */
    FEWEST_COLUMNS = 60,
    FEWEST_LINES = 20,
    USUAL_COLUMNS = 80,
    USUAL_LINES = 32,
    MOST_TRAILING_BYTES = 16 /* a complete file has its end marker within so many of its end */
};

/* In inches: the width of a character, the room for a legend's sample line, and the right margin
 * that a figure's nominal width includes. */
static const double CHARACTER_WIDTH = 0.085, SAMPLE_WIDTH = 0.65, LEAST_RIGHT_MARGIN = 1.28;

/* In a terminal the sample line takes so many characters, and the plot's right edge stays between
 * these shares of the width, so that a long name cannot squeeze the plot away. */
static const double SAMPLE_CHARACTERS = 9, LEAST_RIGHT_EDGE = 0.55, MOST_RIGHT_EDGE = 0.8;

/* The lines that go before the script, for the file's format, or with no path for the terminal. A
 * stack of panels grows wider to make room for long numbers and names. */
static const char *settings_for(const Figure *figure, const char *path)
{
    Arena *arena = figure->arena;
    const int left = LABEL_CHARACTERS + (int)fmax(LEAST_TIC_CHARACTERS, figure->tic_width);
    const double right =
        fmax(LEAST_RIGHT_MARGIN, SAMPLE_WIDTH + CHARACTER_WIDTH * figure->legend_width);
    const double width = figure->width +
                         (figure->has_panels
                              ? CHARACTER_WIDTH * (left - LABEL_CHARACTERS - LEAST_TIC_CHARACTERS) +
                                    right - LEAST_RIGHT_MARGIN
                              : 0),
                 height = figure->height;
    double right_edge = 1 - right / width;
    const char *terminal;
    if (!path) {
        struct winsize size = {0};
        if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_col < FEWEST_COLUMNS ||
            size.ws_row < FEWEST_LINES)
            size = (struct winsize){.ws_row = USUAL_LINES, .ws_col = USUAL_COLUMNS};
        right_edge = fmax(
            LEAST_RIGHT_EDGE,
            fmin(MOST_RIGHT_EDGE, 1 - (figure->legend_width + SAMPLE_CHARACTERS) / size.ws_col));
        terminal =
            format(arena, "dumb nofeed noenhanced size %d,%d", size.ws_col - 1, size.ws_row - 2);
    } else if (has_extension(path, ".png")) {
        terminal = format(
            arena, "pngcairo size %.0f,%.0f font 'sans,10' fontscale 2 linewidth 2 pointscale 2",
            width * PIXELS_PER_INCH, height * PIXELS_PER_INCH);
    } else if (has_extension(path, ".svg")) {
        terminal = format(arena, "svg size %.0f,%.0f font 'sans-serif,13' background 'white'",
                          width * SVG_UNITS_PER_INCH, height * SVG_UNITS_PER_INCH);
    } else {
        terminal =
            format(arena, "pdfcairo size %.2f,%.2f font 'sans,13' linewidth 1.4", width, height);
    }
    return format(arena,
                  "set encoding utf8\nset terminal %s\nin_terminal = %d\nleft_margin = "
                  "%d\nright_edge = %.3f\n",
                  terminal, !path, left, right_edge);
}

/* gnuplot runs as a filter, because it would take some file names for commands. The script is named
 * as /dev/stdin, since it reads a named script a hundred times as fast as its standard input. */
static bool run_gnuplot(Arena *arena, FILE *script, FILE *picture)
{
    const char *const words[] = {"gnuplot", "--default-settings", "/dev/stdin", NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, fileno(script), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, fileno(picture), STDOUT_FILENO);
    Temporary *child =
        temporary_process(words, &actions, environment_with(arena, "LC_ALL", "C.UTF-8"));
    const int error = errno;
    posix_spawn_file_actions_destroy(&actions);
    if (!child) {
        fprintf(stderr,
                "stiffc: error: pictures need gnuplot, which cannot be run: %s\n"
                "stiffc: note: on Debian and Ubuntu, 'apt-get install gnuplot-nox' installs it\n",
                strerror(error));
        return false;
    }
    const bool has_drawn = temporary_wait(child, true) == PROCESS_SUCCEEDED;
    temporary_remove(child);
    if (!has_drawn)
        fputs("stiffc: error: gnuplot could not draw the picture\n", stderr);
    return has_drawn;
}

/* gnuplot does not notice a full disk, so its output is copied, and its ending checked. */
static bool copy_picture(Arena *arena, FILE *picture, const char *path)
{
    Text bytes = text_new(arena);
    rewind(picture);
    text_read(&bytes, picture, SIZE_MAX);
    if (!path) {
        text_put(&bytes, "\n");
        return output_whole(arena, NULL, bytes.data, bytes.length);
    }
    const char *ending = has_extension(path, ".svg")   ? "</svg>"
                         : has_extension(path, ".png") ? "IEND"
                                                       : "%%EOF";
    for (size_t back = strlen(ending); back <= bytes.length && back <= MOST_TRAILING_BYTES; back++)
        if (!strncmp(bytes.data + bytes.length - back, ending, strlen(ending)))
            return output_whole(arena, path, bytes.data, bytes.length);
    fputs("stiffc: error: gnuplot left the picture unfinished; is /tmp full?\n", stderr);
    return false;
}

static bool draw_to(const Figure *figure, const char *path)
{
    const char *text = format(figure->arena, "%s%s\nunset multiplot\n", settings_for(figure, path),
                              figure->script.data);
    if (path && has_extension(path, ".gp"))
        return output_whole(figure->arena, path, text, strlen(text));
    FILE *script = tmpfile(), *picture = tmpfile();
    bool drawn = script && picture && fputs(text, script) >= 0 && fseek(script, 0, SEEK_SET) == 0;
    if (!drawn)
        fprintf(stderr, "stiffc: error: cannot write gnuplot's script: %s\n", strerror(errno));
    drawn = drawn && run_gnuplot(figure->arena, script, picture) &&
            copy_picture(figure->arena, picture, path);
    if (script)
        fclose(script);
    if (picture)
        fclose(picture);
    return drawn;
}

int figure_draw(const Figure *figure, Destinations destinations)
{
    for (int i = 0; i < destinations.count; i++)
        if (is_picture(destinations.paths[i]) && !draw_to(figure, destinations.paths[i]))
            return EXIT_BAD_MODEL;
    return !destinations.terminal || draw_to(figure, NULL) ? EXIT_DONE : EXIT_BAD_MODEL;
}
