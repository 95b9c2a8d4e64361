/* Running gnuplot on a figure's script. */
#include "cli/output/output_file.h"
#include "cli/pictures/figure.h"

#include <errno.h>
#include <spawn.h>
#include <stdint.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

enum {
    PIXELS_PER_INCH = 200,
    SVG_UNITS_PER_INCH = 100
};

static const char *terminal_for(const Figure *figure, const char *path)
{
    Arena *arena = figure->arena;
    if (!path) {
        struct winsize size = {0};
        if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_col < 60 || size.ws_row < 20)
            size = (struct winsize){.ws_row = 32, .ws_col = 80};
        return format(arena, "dumb nofeed noenhanced size %d,%d", size.ws_col - 1, size.ws_row - 2);
    }
    if (has_extension(path, ".pdf"))
        return format(arena, "pdfcairo size %f,%f font 'sans,12'", figure->width, figure->height);
    if (has_extension(path, ".png"))
        return format(arena,
                      "pngcairo size %.0f,%.0f font 'sans,10' fontscale 2 linewidth 2 pointscale 2",
                      figure->width * PIXELS_PER_INCH, figure->height * PIXELS_PER_INCH);
    return format(arena, "svg size %.0f,%.0f font 'sans-serif,13' background 'white'",
                  figure->width * SVG_UNITS_PER_INCH, figure->height * SVG_UNITS_PER_INCH);
}

/* No file name reaches gnuplot, which would take some for commands: it is a filter. */
static bool run_gnuplot(FILE *script, FILE *picture)
{
    const char *const words[] = {"gnuplot", "--default-settings", NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, fileno(script), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, fileno(picture), STDOUT_FILENO);
    pid_t child = 0;
    int status = 0;
    int error = posix_spawnp(&child, words[0], &actions, NULL, (char *const *)words, environ);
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
    FILE *script = tmpfile(), *picture = tmpfile();
    bool drawn = script && picture &&
                 fprintf(script,
                         "set encoding utf8\nset terminal %s\nin_terminal = %d\n%s\n"
                         "unset multiplot\n",
                         terminal_for(figure, path), !path, figure->script.data) > 0 &&
                 fseek(script, 0, SEEK_SET) == 0;
    if (!drawn)
        fprintf(stderr, "stiffc: error: cannot write gnuplot's script: %s\n", strerror(errno));
    drawn = drawn && run_gnuplot(script, picture) && copy_picture(figure->arena, picture, path);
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
