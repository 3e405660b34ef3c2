/* A device that presents numbered patterns, for the tests of windows and of the capture. */
#pragma once

#include "../unit/icd/fixture.h"

/* The width is odd, so that rows have padding. */
#define WINDOW_SIZE ((VkExtent2D){67, 41})

struct presenter {
    VkInstance instance;
    VkPhysicalDevice physical_device;
    VkDevice device;
    VkQueue queue;
    VkSwapchainCreateInfoKHR info; /* the test gives the surface, and may change the rest */
    VkSwapchainKHR swapchain;
    uint64_t present_id;
};

void presenter_open(struct presenter *presenter);

/* Destroys the swapchain and the surface too. */
void presenter_close(struct presenter *presenter);

/* Replaces the swapchain, if there is one. */
void presenter_make_swapchain(struct presenter *presenter);

/* 0xRRGGBB, different for each place and pattern. */
uint32_t pattern_color(unsigned pattern, uint32_t x, uint32_t y);

/* Acquires an image and fills it. */
uint32_t acquire_and_paint(const struct presenter *presenter, unsigned pattern);

/* Returns the result of the present once the window system has the image. `changed` is NULL for everything. */
VkResult present_pattern(struct presenter *presenter, unsigned pattern, const VkPresentRegionKHR *changed);

/* Submits a batch that waits for the returned semaphore. */
VkSemaphore presenter_stall_queue(const struct presenter *presenter);

/* Signals the semaphore, waits for the queue, and destroys the semaphore. */
void presenter_resume_queue(const struct presenter *presenter, VkSemaphore gate);

/* Points TUFF_CAPTURE at a directory that does not exist yet. Options are read at the first call to the driver. */
void capture_to_new_directory(void);
void assert_frame_is_captured(unsigned frame, unsigned pattern);
void assert_file_is_captured(const char *name, unsigned pattern);

/* Returns the number of files that it held. */
unsigned remove_capture_directory(void);

/* Runs a function in a process of its own, which reads the options anew. Returns what it wrote to standard error. */
const char *errors_of_process(void (*run)(void));
