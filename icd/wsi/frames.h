/* Frames, as TUFF_CAPTURE and traces see them. A present ends one, and so does a submission with a VkFrameBoundaryEXT.
 */
#pragma once

#include "icd/sync/queue.h"

/* Takes the number of the next frame. The process has one count, which starts at 0. */
uint64_t frame_take_number(void);

/* Called before work is handed to a queue, so that a trace knows when its first frame began. */
void frame_note_work(struct device_queue *queue);

/* Writes the span of a frame that ends now, from the end of the queue's previous one. `id` may be NULL. */
void frame_trace(struct device_queue *queue, uint64_t frame, const uint64_t *id);

/* Submits a batch to the queue's thread. `boundary` may be NULL. */
VkResult frame_submit(struct device_queue *queue, struct submission *submission, const VkFrameBoundaryEXT *boundary);
