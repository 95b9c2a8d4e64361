/* Running gnuplot on a figure's script. */
#include "cli/output/output_file.h"
#include "cli/pictures/figure.h"
#include "codegen/jit/native.h"

#include <errno.h>
#include <math.h>
#include <spawn.h>
#include <stdint.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    PIXELS_PER_INCH = 200,
    SVG_UNITS_PER_INCH = 100
};

/* Panels make room for long numbers and names by growing wider. */
static const char *settings_for(const Figure *figure, const char *path)
{
    Arena *arena = figure->arena;
    const double character = 0.085; /* inches */
    const int left = 4 + (int)fmax(8, figure->tic_width);
    const double right = fmax(1.28, 0.65 + character * figure->legend_width);
    const double width = figure->width +
                         (figure->has_panels ? character * (left - 12) + right - 1.28 : 0),
                 height = figure->height;
    double right_edge = 1 - right / width;
    const char *terminal;
    if (!path) {
        struct winsize size = {0};
        if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_col < 60 || size.ws_row < 20)
            size = (struct winsize){.ws_row = 32, .ws_col = 80};
        right_edge = fmax(0.55, fmin(0.8, 1 - (figure->legend_width + 9.0) / size.ws_col));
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

/* No file name reaches gnuplot, which would take some for commands: it is a filter. It reads
 * a named script a hundred times as fast as its standard input, and wants a UTF-8 locale. */
static bool run_gnuplot(Arena *arena, FILE *script, FILE *picture)
{
    const char *const words[] = {"gnuplot", "--default-settings", "/dev/stdin", NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, fileno(script), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, fileno(picture), STDOUT_FILENO);
    pid_t child = 0;
    int status = 0;
    int error = posix_spawnp(&child, words[0], &actions, NULL, (char *const *)words,
                             environment_with(arena, "LC_ALL", "C.UTF-8"));
    posix_spawn_file_actions_destroy(&actions);
    if (error) {
        fprintf(stderr,
                "stiffc: error: pictures need gnuplot, which cannot be run: %s\n"
                "stiffc: note: on Debian and Ubuntu, 'apt-get install gnuplot-nox' installs it\n",
                strerror(error));
        return false;
    }
    if (waitpid(child, &status, 0) == child && status == 0)
        return true;
    fputs("stiffc: error: gnuplot could not draw the picture\n", stderr);
    return false;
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
    for (size_t back = strlen(ending); back <= bytes.length && back <= 16; back++)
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
