/* The settings of a search for a steady state or a cycle, which a run may also start from. */
#ifndef OPTIONS_SEARCH_SETTINGS_H
#define OPTIONS_SEARCH_SETTINGS_H

#include "engine/options/settings.h"

/* A search needs steps that grow without limit, so it drops the file's method and grid. */
void drop_file_grid(Chosen *chosen, const Request *request, const Problem *problem);

/* Comes after the method and the grid have been read. It may add a parameter to the problem. */
void read_search(Settings *settings, Chosen *chosen, const Request *request, Model *model);

#endif
