/*
 * Presents to X11 windows through xcb. With the MIT-SHM extension the server reads the swapchain's own memory. Without
 * it, as over a network, the pixels are sent in PutImage requests.
 */
#include "icd/wsi/x11_window.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/socket.h>

#include <xcb/shm.h>
#include <xcb/xcbext.h>

#include "icd/wsi/surface.h"

#define CORE_SYMBOLS(SYMBOL)                   \
    SYMBOL(xcb_create_gc_checked)              \
    SYMBOL(xcb_depth_next)                     \
    SYMBOL(xcb_depth_visuals)                  \
    SYMBOL(xcb_discard_reply)                  \
    SYMBOL(xcb_flush)                          \
    SYMBOL(xcb_free_gc_checked)                \
    SYMBOL(xcb_generate_id)                    \
    SYMBOL(xcb_get_extension_data)             \
    SYMBOL(xcb_get_file_descriptor)            \
    SYMBOL(xcb_get_geometry)                   \
    SYMBOL(xcb_get_geometry_reply)             \
    SYMBOL(xcb_get_maximum_request_length)     \
    SYMBOL(xcb_get_setup)                      \
    SYMBOL(xcb_poll_for_reply)                 \
    SYMBOL(xcb_put_image_checked)              \
    SYMBOL(xcb_request_check)                  \
    SYMBOL(xcb_screen_allowed_depths_iterator) \
    SYMBOL(xcb_screen_next)                    \
    SYMBOL(xcb_set_clip_rectangles_checked)    \
    SYMBOL(xcb_setup_roots_iterator)

#define SHM_SYMBOLS(SYMBOL)           \
    SYMBOL(xcb_shm_attach_fd_checked) \
    SYMBOL(xcb_shm_detach_checked)    \
    SYMBOL(xcb_shm_id)                \
    SYMBOL(xcb_shm_put_image_checked)

enum { PIXEL_BYTES = 4, REQUEST_HEADER_BYTES = 64, OPAQUE_DEPTH = 24, ALPHA_DEPTH = 32 };

/* Another thread may take our reply off the socket, so a wait on the socket is cut into slices of this length. */
enum { POLL_NANOSECONDS = 1000000 };

/* The libraries are opened with the surface, so that the driver loads on a machine without them. */
struct x11_surface {
    struct window_surface base;
    xcb_connection_t *connection;
    xcb_window_t window;
    xcb_gcontext_t context; /* an ID; the graphics context itself exists only during show() */
    pthread_mutex_t context_lock;
    uint8_t depth;
    void *core_library, *shm_library;
    bool can_share;
#define SYMBOL(name) __typeof__(name) *name;
    CORE_SYMBOLS(SYMBOL)
    SHM_SYMBOLS(SYMBOL)
#undef SYMBOL
};

static struct x11_surface *as_x11(struct window_surface *surface)
{
    return CONTAINER_OF(surface, struct x11_surface, base);
}

/*
 * All requests are of the checked kind, because the errors of unchecked ones would land in the application's event
 * queue. This drops a request's error without waiting for it.
 */
static void ignore_error(const struct x11_surface *x, xcb_void_cookie_t request)
{
    x->xcb_discard_reply(x->connection, request.sequence);
}

/* Waits for the server to handle a request, and returns whether it did so without an error. */
static bool succeeds(const struct x11_surface *x, xcb_void_cookie_t request)
{
    xcb_generic_error_t *error = x->xcb_request_check(x->connection, request);
    bool has_failed = error;
    free(error);
    return !has_failed;
}

static VkResult await_geometry(const struct x11_surface *x, xcb_get_geometry_cookie_t request,
                               xcb_get_geometry_reply_t *geometry)
{
    xcb_generic_error_t *error = NULL;
    xcb_get_geometry_reply_t *reply = x->xcb_get_geometry_reply(x->connection, request, &error);
    free(error);
    if (!reply)
        return VK_ERROR_SURFACE_LOST_KHR;
    *geometry = *reply;
    free(reply);
    return VK_SUCCESS;
}

static VkResult get_geometry(const struct x11_surface *x, xcb_get_geometry_reply_t *geometry)
{
    return await_geometry(x, x->xcb_get_geometry(x->connection, x->window), geometry);
}

static VkResult get_size(struct window_surface *surface, VkExtent2D *size)
{
    xcb_get_geometry_reply_t geometry;
    VkResult result = get_geometry(as_x11(surface), &geometry);
    if (result == VK_SUCCESS)
        *size = (VkExtent2D){geometry.width, geometry.height};
    return result;
}

static VkResult attach(struct window_surface *surface, struct window_buffer *buffer)
{
    const struct x11_surface *x = as_x11(surface);

    /* xcb closes a file descriptor once it has sent it, so it gets a duplicate. */
    int fd = x->can_share && buffer->backing.fd >= 0 ? fcntl(buffer->backing.fd, F_DUPFD_CLOEXEC, 0) : -1;
    if (fd >= 0) {
        xcb_shm_seg_t segment = x->xcb_generate_id(x->connection);
        if (succeeds(x, x->xcb_shm_attach_fd_checked(x->connection, segment, fd, true)))
            buffer->x11.segment = segment;
    }
    return VK_SUCCESS;
}

/* xcb has no wait with a timeout. This waits for the reply for at most one slice, and then returns VK_TIMEOUT. */
static VkResult poll_for_reply(const struct x11_surface *x, unsigned request, uint64_t timeout)
{
    void *reply = NULL;
    xcb_generic_error_t *error = NULL;
    if (!x->xcb_poll_for_reply(x->connection, request, &reply, &error)) {
        struct pollfd socket = {x->xcb_get_file_descriptor(x->connection), POLLIN, 0};
        ppoll(&socket, 1, &(struct timespec){.tv_nsec = (long)MIN(timeout, POLL_NANOSECONDS)}, NULL);
        if (!x->xcb_poll_for_reply(x->connection, request, &reply, &error))
            return VK_TIMEOUT;
    }
    VkResult result = reply ? VK_SUCCESS : VK_ERROR_SURFACE_LOST_KHR;
    free(reply);
    free(error);
    return result;
}

/* The server never holds a buffer back, but it answers nobody while another client has grabbed it. */
static VkResult await_release(struct window_surface *surface, struct window_buffer *buffer, uint64_t timeout)
{
    const struct x11_surface *x = as_x11(surface);
    VkResult result = VK_SUCCESS;
    if (buffer->x11.has_sync_request && timeout == UINT64_MAX)
        result =
            await_geometry(x, (xcb_get_geometry_cookie_t){buffer->x11.sync_request}, &(xcb_get_geometry_reply_t){0});
    else if (buffer->x11.has_sync_request)
        result = poll_for_reply(x, buffer->x11.sync_request, timeout);
    if (result == VK_TIMEOUT)
        return VK_SUCCESS;
    buffer->x11.has_sync_request = false;
    buffer->is_held = false;
    return result;
}

static void detach(struct window_surface *surface, struct window_buffer *buffer)
{
    const struct x11_surface *x = as_x11(surface);
    await_release(surface, buffer, UINT64_MAX);
    if (buffer->x11.segment)
        succeeds(x, x->xcb_shm_detach_checked(x->connection, buffer->x11.segment));
}

/*
 * Sends whole rows with their padding, straight from the image, in as many requests as it takes. The clip rectangle
 * keeps the server from drawing anything outside `area`.
 */
static void send_pixels(const struct x11_surface *x, const struct surface *pixels, xcb_rectangle_t area)
{
    ignore_error(
        x, x->xcb_set_clip_rectangles_checked(x->connection, XCB_CLIP_ORDERING_UNSORTED, x->context, 0, 0, 1, &area));
    uint64_t request_bytes = (uint64_t)x->xcb_get_maximum_request_length(x->connection) * 4;
    if (request_bytes < REQUEST_HEADER_BYTES + pixels->row_pitch)
        return;
    uint32_t max_rows = (uint32_t)((request_bytes - REQUEST_HEADER_BYTES) / pixels->row_pitch);
    uint32_t end = (uint32_t)area.y + area.height;
    for (uint32_t y = area.y; y < end; y += max_rows) {
        uint32_t rows = MIN(max_rows, end - y);
        ignore_error(x, x->xcb_put_image_checked(x->connection, XCB_IMAGE_FORMAT_Z_PIXMAP, x->window, x->context,
                                                 pixels->row_pitch / PIXEL_BYTES, rows, 0, (int16_t)y, 0, x->depth,
                                                 rows * pixels->row_pitch, surface_row(pixels, y, 0, 0)));
    }
}

static void put_shared(const struct x11_surface *x, const struct window_buffer *buffer, xcb_rectangle_t area)
{
    assert(buffer->x11.segment);
    const struct surface *pixels = &buffer->surface;
    ignore_error(x,
                 x->xcb_shm_put_image_checked(x->connection, x->window, x->context, pixels->row_pitch / PIXEL_BYTES,
                                              pixels->height, area.x, area.y, area.width, area.height, area.x, area.y,
                                              x->depth, XCB_IMAGE_FORMAT_Z_PIXMAP, false, buffer->x11.segment, 0));
}

/*
 * The graphics context is created and freed for each present. Applications often disconnect before they destroy the
 * surface, so there is no later time at which it could safely be freed.
 */
static VkResult show(struct window_surface *surface, struct window_buffer *buffer, const struct present_params *params)
{
    struct x11_surface *x = as_x11(surface);
    pthread_mutex_lock(&x->context_lock);
    ignore_error(x, x->xcb_create_gc_checked(x->connection, x->context, x->window, 0, NULL));
    for (const VkRect2D *damage = params->damage; damage < params->damage + params->damage_count; damage++) {
        xcb_rectangle_t area = {(int16_t)damage->offset.x, (int16_t)damage->offset.y, (uint16_t)damage->extent.width,
                                (uint16_t)damage->extent.height};
        if (buffer->x11.segment)
            put_shared(x, buffer, area);
        else
            send_pixels(x, &buffer->surface, area);
    }
    ignore_error(x, x->xcb_free_gc_checked(x->connection, x->context));
    pthread_mutex_unlock(&x->context_lock);

    /*
     * The reply to this request will show that the server has read the pixels. Nothing waits for it yet, so the queue
     * can render the next frame while the server copies this one.
     */
    buffer->x11.sync_request = x->xcb_get_geometry(x->connection, x->window).sequence;
    buffer->x11.has_sync_request = true;
    if (params->is_confirmed)
        return await_release(surface, buffer, UINT64_MAX);
    return x->xcb_flush(x->connection) > 0 ? VK_SUCCESS : VK_ERROR_SURFACE_LOST_KHR;
}

static void close_libraries(struct x11_surface *x)
{
    if (x->shm_library)
        dlclose(x->shm_library);
    if (x->core_library)
        dlclose(x->core_library);
}

static void close_surface(struct window_surface *surface)
{
    pthread_mutex_destroy(&as_x11(surface)->context_lock);
    close_libraries(as_x11(surface));
}

static const struct window_system x11_system = {
    .get_size = get_size,
    .attach = attach,
    .detach = detach,
    .show = show,
    .await_release = await_release,
    .close = close_surface,
};

/* Expands a list of symbols to `&& (load one) && (load the next)`, which is false if any is missing. */
#define LOAD_SYMBOL(name) &&(x->name = dlsym(library, #name))

static bool load_core(struct x11_surface *x)
{
    void *library = x->core_library = dlopen("libxcb.so.1", RTLD_NOW | RTLD_LOCAL);
    return library CORE_SYMBOLS(LOAD_SYMBOL);
}

static bool load_shm(struct x11_surface *x)
{
    void *library = x->shm_library = dlopen("libxcb-shm.so.0", RTLD_NOW | RTLD_LOCAL);
    return library SHM_SYMBOLS(LOAD_SYMBOL);
}

/* Sharing memory takes MIT-SHM and a Unix socket, since no other socket can carry a file descriptor. */
static bool server_can_share(struct x11_surface *x)
{
    struct sockaddr_storage address = {0};
    socklen_t size = sizeof address;
    if (getsockname(x->xcb_get_file_descriptor(x->connection), (struct sockaddr *)&address, &size) != 0 ||
        address.ss_family != AF_UNIX || !load_shm(x))
        return false;
    const xcb_query_extension_reply_t *extension = x->xcb_get_extension_data(x->connection, x->xcb_shm_id);
    return extension && extension->present;
}

static bool depth_is_supported(uint8_t depth)
{
    return depth == OPAQUE_DEPTH || depth == ALPHA_DEPTH;
}

VkResult x11_surface_create(VkInstance instance, xcb_connection_t *connection, xcb_window_t window,
                            const VkAllocationCallbacks *allocator, VkSurfaceKHR *handle)
{
    struct x11_surface *x = window_surface_create(instance, allocator, sizeof *x);
    if (!x)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    x->base.system = &x11_system;
    x->connection = connection;
    x->window = window;
    pthread_mutex_init(&x->context_lock, NULL);
    if (!load_core(x)) {
        tuff_DestroySurfaceKHR(instance, window_surface_to_handle(&x->base), allocator);
        return REFUSE(VK_ERROR_UNKNOWN, "X11 surfaces need libxcb.so.1, which cannot be loaded");
    }
    xcb_get_geometry_reply_t geometry;
    x->depth = get_geometry(x, &geometry) == VK_SUCCESS ? geometry.depth : 0;
    x->base.is_supported = depth_is_supported(x->depth);
    if (x->depth == ALPHA_DEPTH)
        x->base.alpha_modes = VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR | VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR;
    x->context = x->xcb_generate_id(x->connection);
    x->can_share = server_can_share(x);
    *handle = window_surface_to_handle(&x->base);
    return VK_SUCCESS;
}

/* Returns the depth of a visual, or 0 if the screen has no such visual. */
static uint8_t depth_of_visual(const struct x11_surface *x, const xcb_screen_t *screen, xcb_visualid_t visual)
{
    for (xcb_depth_iterator_t depth = x->xcb_screen_allowed_depths_iterator(screen); depth.rem;
         x->xcb_depth_next(&depth))
        for (unsigned i = 0; i < depth.data->visuals_len; i++)
            if (x->xcb_depth_visuals(depth.data)[i].visual_id == visual)
                return depth.data->depth;
    return 0;
}

bool x11_visual_is_supported(xcb_connection_t *connection, xcb_visualid_t visual)
{
    struct x11_surface x = {0};
    const xcb_setup_t *setup = load_core(&x) ? x.xcb_get_setup(connection) : NULL;
    uint8_t depth = 0;
    if (setup)
        for (xcb_screen_iterator_t screen = x.xcb_setup_roots_iterator(setup); screen.rem && !depth;
             x.xcb_screen_next(&screen))
            depth = depth_of_visual(&x, screen.data, visual);
    close_libraries(&x);
    return depth_is_supported(depth);
}
