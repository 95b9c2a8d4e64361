/* Draws the diagram of `stiffc continue` as textbooks do: a panel for each column against the
 * parameter, stable branches solid and unstable ones dashed, each cycle by its two extremes, and
 * the special points marked. */
#include "cli/pictures/plots.h"

enum {
    MOST_PANELS = 3,
    STYLES = 4 /* steady or periodic, times stable or not */
};

static const struct {
    const char *title, *line;
} styles[STYLES] = {{"stable", "lc rgb '#000000' lw 2 dt 1"},
                    {"unstable", "lc rgb '#000000' lw 1.4 dt (14,8)"},
                    {"stable cycle", "lc rgb '#0072b2' lw 2 dt 1"},
                    {"unstable cycle", "lc rgb '#0072b2' lw 1.4 dt (14,8)"}};

static const char *const markers[POINT_KINDS] = {
    [POINT_FOLD] = "pt 7 lc rgb '#d55e00'",      [POINT_HOPF] = "pt 5 lc rgb '#009e73'",
    [POINT_BRANCH] = "pt 13 lc rgb '#cc79a7'",   [POINT_CYCLE_FOLD] = "pt 9 lc rgb '#d55e00'",
    [POINT_DOUBLING] = "pt 11 lc rgb '#e69f00'", [POINT_TORUS] = "pt 15 lc rgb '#56b4e9'"};

/* Of the piece from a point to the next, or -1 if there is none. A special point is neutral. */
static int style_after(const Diagram *diagram, int k)
{
    if (k < 0 || k + 1 == diagram->points.count)
        return -1;
    const DiagramPoint *a = &diagram->points.items[k], *b = a + 1;
    return a->branch != b->branch ? -1
                                  : 2 * (b->period > 0) + !(b->kind == POINT_PLAIN ? b : a)->stable;
}

/* A row has the parameter, and then the two extremes of each column. */
static void write_row(Figure *figure, const DiagramPoint *point, Ints columns)
{
    double row[1 + 2 * MOST_PANELS] = {point->parameter};
    for (int k = 0; k < columns.count; k++) {
        row[1 + 2 * k] = point->high[columns.items[k]];
        row[2 + 2 * k] = point->low[columns.items[k]];
    }
    figure_point(figure, row, 1 + 2 * columns.count);
}

/* The sets are the styles of line and then the kinds of point. Returns whether it has any rows. */
static bool write_set(Figure *figure, const Diagram *diagram, Ints columns, int set)
{
    bool has_rows = false;
    text_printf(&figure->script, "$set%d << END\n", set);
    for (int k = 0; k < diagram->points.count; k++) {
        const DiagramPoint *point = &diagram->points.items[k];
        if (set >= STYLES ? (int)point->kind != set - STYLES || set == STYLES
                          : style_after(diagram, k) != set && style_after(diagram, k - 1) != set)
            continue;
        write_row(figure, point, columns);
        text_put(&figure->script, set < STYLES && style_after(diagram, k) != set ? "\n" : "");
        has_rows = true;
    }
    text_put(&figure->script, "END\n");
    return has_rows;
}

static void plot_panel(Figure *figure, const Diagram *diagram, const bool *is_used, int panel)
{
    const char *opening = "plot";
    for (int set = 0; set < STYLES + POINT_KINDS; set++) {
        for (int side = 0; side <= (set >= STYLES / 2) && is_used[set]; side++) {
            const char *title = set < STYLES ? styles[set].title : point_kind_names[set - STYLES];
            const bool has_title =
                panel == 0 && side == 0 && (set >= STYLES || diagram->points.items[0].stable >= 0);
            text_printf(&figure->script, "%s $set%d using 1:%d with %s %s %s%s", opening, set,
                        2 + 2 * panel + side, set < STYLES ? "lines" : "points ps 0.9",
                        set < STYLES ? styles[set].line : markers[set - STYLES],
                        has_title ? "title " : "notitle",
                        has_title ? figure_legend(figure, title) : "");
            opening = ",";
        }
    }
    text_put(&figure->script, "\n");
}

int plot_diagram(Arena *arena, const Arguments *arguments, const Diagram *diagram, Ints columns,
                 const char *const *headings)
{
    if (diagram->points.count < 2 || !columns.count)
        return refuse_empty_picture();
    note_columns_left_out(columns.count < MOST_PANELS ? columns.count : MOST_PANELS, columns.count);
    columns.count = columns.count < MOST_PANELS ? columns.count : MOST_PANELS;
    Figure figure = figure_of_panels(arena, arguments->lettering, columns.count);
    bool is_used[STYLES + POINT_KINDS];
    for (int set = 0; set < STYLES + POINT_KINDS; set++)
        is_used[set] = write_set(&figure, diagram, columns, set);
    for (int panel = 0; panel < columns.count; panel++) {
        Extent across = {0}, up = {0};
        for (int k = 0; k < diagram->points.count; k++) {
            extent_add(&across, diagram->points.items[k].parameter);
            extent_add(&up, diagram->points.items[k].high[columns.items[panel]]);
            extent_add(&up, diagram->points.items[k].low[columns.items[panel]]);
        }
        const bool log_x = across.low > 0 && use_log_axis(arguments, 'x', false);
        const bool log_y = up.low > 0 && use_log_axis(arguments, 'y', false);
        figure_axis(&figure, "x", figure_name(&figure, diagram->heading), across, log_x);
        figure_axis(&figure, "y", figure_name(&figure, headings[panel]), extent_padded(up, log_y),
                    log_y);
        figure_panel(&figure, panel, columns.count, figure_name(&figure, headings[panel]));
        text_put(&figure.script, "set key at graph 1.02, graph 1 left top\n");
        plot_panel(&figure, diagram, is_used, panel);
    }
    return figure_draw(&figure, destinations_of(arguments));
}
