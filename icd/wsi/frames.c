#include "icd/wsi/frames.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "icd/device/device.h"
#include "icd/resource/image.h"
#include "icd/wsi/capture.h"
#include "util/trace.h"

/* What the queue's thread does between a frame's last commands and their signals. */
struct frame_end {
    struct device_queue *queue;
    void (*finish)(void *context); /* the submission's own, which may be NULL */
    void *finish_context;
    uint64_t frame, id;
    uint32_t image_count;
    struct surface images[]; /* without texels if the image cannot be captured */
};

uint64_t frame_take_number(void)
{
    static _Atomic uint64_t count;
    return count++;
}

void frame_note_work(struct device_queue *queue)
{
    if (!queue->frame_start && trace_is_on())
        queue->frame_start = trace_begin();
}

void frame_trace(struct device_queue *queue, uint64_t frame, const uint64_t *id)
{
    if (!trace_is_on())
        return;
    char name[64];
    int length = snprintf(name, sizeof name, "%" PRIu64, frame);
    if (id)
        snprintf(name + length, sizeof name - length, ", ID %" PRIu64, *id);
    trace_end(queue->frame_start, "frame", name);
    queue->frame_start = trace_begin();
    trace_flush();
}

/* The first level of an image; of depth with stencil, the depth. */
static struct surface find_pixels(VkImage handle)
{
    static atomic_bool has_warned;
    const struct image *image = image_from_handle(handle);
    if (image && image_is_bound(image)) {
        const struct format *format = image->layout.format;
        if (format->encoding != ENCODING_COMPRESSED && !format_is_ycbcr(format) && !format_has_64_bit_channels(format))
            return image_level(image, 0, 0);
    }
    if (!atomic_exchange(&has_warned, true))
        log_line(
            "TUFF_CAPTURE leaves out a frame's images that have no memory, or a compressed, YCbCr or 64-bit format");
    return (struct surface){0};
}

static void end_frame(void *context)
{
    struct frame_end *end = context;
    if (end->finish)
        end->finish(end->finish_context);

    /* On a lost device the application may have freed the images. */
    for (uint32_t i = 0; i < end->image_count && !end->queue->device->timelines.lost; i++)
        if (end->images[i].texels)
            capture_frame(end->frame, i, &end->images[i]);
    frame_trace(end->queue, end->frame, &end->id);
    free(end);
}

VkResult frame_submit(struct device_queue *queue, struct submission *submission, const VkFrameBoundaryEXT *boundary)
{
    frame_note_work(queue);
    if (!boundary || !(boundary->flags & VK_FRAME_BOUNDARY_FRAME_END_BIT_EXT))
        return queue_submit(queue->queue, submission);

    uint64_t frame = frame_take_number();
    uint32_t count = capture_wants_frame(frame) && boundary->pImages ? boundary->imageCount : 0;
    struct frame_end *end = malloc(sizeof *end + count * sizeof *end->images);
    if (!end)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *end = (struct frame_end){queue, submission->finish, submission->finish_context, frame, boundary->frameID, count};
    for (uint32_t i = 0; i < count; i++)
        end->images[i] = find_pixels(boundary->pImages[i]);
    submission->finish = end_frame;
    submission->finish_context = end;
    VkResult result = queue_submit(queue->queue, submission);
    if (result != VK_SUCCESS)
        free(end);
    return result;
}
