/* The window of a sweep's blocks is a ring of slots, in which block k has slot k modulo their
 * number. */
#include "engine/sweep/window.h"

enum {
    /* The others can run about this many blocks each ahead of a slow one, and then wait for it. */
    SLOTS_PER_WORKER = 4,
    CACHE_LINE = 64
};

struct Slot {
    Packet packet;
    bool is_finished;
    char padding[CACHE_LINE]; /* so that threads which fill neighbouring slots share no line */
};

static struct Slot *slot_of(const Window *window, long block)
{
    return &window->slots[block % window->slot_count];
}

Window window_new(Arena *arena, long first, long end, int workers)
{
    const long count = (long)SLOTS_PER_WORKER * workers;
    return (Window){.slots = NEW(arena, struct Slot, count),
                    .slot_count = count,
                    .next_to_claim = first,
                    .next_to_take = first,
                    .end = end};
}

void window_free(Window *window)
{
    for (long k = 0; k < window->slot_count; k++)
        free(window->slots[k].packet.contents.data);
}

bool window_has_work(const Window *window)
{
    return !window->is_stopped && window->next_to_claim < window->end;
}

long window_claim(Window *window)
{
    const bool has_room = window->next_to_claim < window->next_to_take + window->slot_count;
    return window_has_work(window) && has_room ? window->next_to_claim++ : -1;
}

Buffer *window_contents(const Window *window, long block, SweepCounts counts)
{
    Packet *packet = &slot_of(window, block)->packet;
    packet->counts = counts;
    packet->contents.size = 0;
    return &packet->contents;
}

void window_finish(Window *window, long block, SweepReceiver receiver)
{
    slot_of(window, block)->is_finished = true;
    while (!window->is_stopped && slot_of(window, window->next_to_take)->is_finished) {
        struct Slot *slot = slot_of(window, window->next_to_take++);
        slot->is_finished = false;
        window->is_stopped = !receiver.take(receiver.context, &slot->packet);
    }
}
