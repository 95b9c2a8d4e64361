/* Preparing the heap, so that the command starts sooner. */
#ifndef CLI_HEAP_H
#define CLI_HEAP_H

/* Returns a block, or null, that keeps malloc from handing the pages back. Free it at the end. */
void *warm_heap(void);

#endif
