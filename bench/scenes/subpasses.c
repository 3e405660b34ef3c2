/* The courtyard at night, shaded as on a tiling GPU: one render pass, of which only the last attachment is stored. */
#include "courtyard/courtyard.h"
#include "scene.h"

#define LAMP_COUNT 12

enum { COLORS, NORMALS, DEPTH, LIGHT, OUTPUT, ATTACHMENT_COUNT };
enum { SUBPASS_GEOMETRY, SUBPASS_LIGHT, SUBPASS_COMPOSITE, SUBPASS_COUNT };

static struct image attachments[ATTACHMENT_COUNT];
static struct pass pass;
static struct pipeline geometry_pipeline, moon_pipeline, lamp_pipeline, composite_pipeline;
static struct set g_buffer, light;
static struct mesh lamp_volume;

static void create_attachments(void)
{
    static const VkFormat formats[ATTACHMENT_COUNT] = {
        [COLORS] = VK_FORMAT_R8G8B8A8_SRGB, [NORMALS] = VK_FORMAT_R16G16B16A16_SFLOAT,
        [DEPTH] = VK_FORMAT_D32_SFLOAT,     [LIGHT] = VK_FORMAT_R16G16B16A16_SFLOAT,
        [OUTPUT] = VK_FORMAT_R8G8B8A8_SRGB,
    };
    for (int i = 0; i < OUTPUT; i++) {
        VkImageUsageFlags usage =
            i == DEPTH ? VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT : VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
        attachments[i] = image_create((struct image){formats[i], SCREEN_WIDTH, SCREEN_HEIGHT,
                                                     .usage = usage | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT});
    }
    attachments[OUTPUT] = screen_attachment(formats[OUTPUT]);
}

static VkAttachmentDescription describe(int attachment)
{
    return (VkAttachmentDescription){
        .format = attachments[attachment].format,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .loadOp = attachment <= DEPTH ? VK_ATTACHMENT_LOAD_OP_CLEAR : VK_ATTACHMENT_LOAD_OP_DONT_CARE,
        .storeOp = attachment == OUTPUT ? VK_ATTACHMENT_STORE_OP_STORE : VK_ATTACHMENT_STORE_OP_DONT_CARE,
        .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
        .stencilStoreOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
        .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
        .finalLayout = VK_IMAGE_LAYOUT_GENERAL,
    };
}

static VkSubpassDependency read_at_same_pixel(uint32_t subpass)
{
    return (VkSubpassDependency){
        .srcSubpass = subpass - 1,
        .dstSubpass = subpass,
        .srcStageMask = VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT |
                        VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
        .dstStageMask = VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
        .srcAccessMask = VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT | VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_INPUT_ATTACHMENT_READ_BIT,
        .dependencyFlags = VK_DEPENDENCY_BY_REGION_BIT,
    };
}

static VkRenderPass create_render_pass(void)
{
    VkAttachmentDescription descriptions[ATTACHMENT_COUNT];
    VkAttachmentReference uses[ATTACHMENT_COUNT];
    for (int i = 0; i < ATTACHMENT_COUNT; i++) {
        descriptions[i] = describe(i);
        uses[i] = (VkAttachmentReference){i, VK_IMAGE_LAYOUT_GENERAL};
    }
    const VkSubpassDescription subpasses[SUBPASS_COUNT] = {
        [SUBPASS_GEOMETRY] = {.colorAttachmentCount = 2,
                              .pColorAttachments = &uses[COLORS],
                              .pDepthStencilAttachment = &uses[DEPTH]},
        [SUBPASS_LIGHT] = {.inputAttachmentCount = 3,
                           .pInputAttachments = &uses[COLORS],
                           .colorAttachmentCount = 1,
                           .pColorAttachments = &uses[LIGHT]},
        [SUBPASS_COMPOSITE] = {.inputAttachmentCount = 1,
                               .pInputAttachments = &uses[LIGHT],
                               .colorAttachmentCount = 1,
                               .pColorAttachments = &uses[OUTPUT]},
    };
    const VkSubpassDependency dependencies[] = {read_at_same_pixel(SUBPASS_LIGHT),
                                                read_at_same_pixel(SUBPASS_COMPOSITE)};
    VkRenderPassCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
        .attachmentCount = ATTACHMENT_COUNT,
        .pAttachments = descriptions,
        .subpassCount = SUBPASS_COUNT,
        .pSubpasses = subpasses,
        .dependencyCount = COUNT_OF(dependencies),
        .pDependencies = dependencies,
    };
    VkRenderPass handle;
    CHECK(vkCreateRenderPass(gpu.device, &info, NULL, &handle));
    OWN(vkDestroyRenderPass, handle);
    return handle;
}

/* `pass` stands for the first subpass, whose attachments are the ones that pass_begin() clears. */
static void create_pass(void)
{
    pass = (struct pass){.handle = create_render_pass(),
                         .extent = {SCREEN_WIDTH, SCREEN_HEIGHT},
                         .samples = VK_SAMPLE_COUNT_1_BIT,
                         .color_count = 2,
                         .clear_depth.depth = 1};
    VkImageView views[ATTACHMENT_COUNT];
    for (int i = 0; i < ATTACHMENT_COUNT; i++)
        views[i] = attachments[i].view;
    VkFramebufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
        .renderPass = pass.handle,
        .attachmentCount = ATTACHMENT_COUNT,
        .pAttachments = views,
        .width = SCREEN_WIDTH,
        .height = SCREEN_HEIGHT,
        .layers = 1,
    };
    CHECK(vkCreateFramebuffer(gpu.device, &info, NULL, &pass.framebuffer));
    OWN(vkDestroyFramebuffer, pass.framebuffer);
}

static void create_pipelines(void)
{
    geometry_pipeline = courtyard_pipeline_create(&pass, "g_buffer.frag");

    struct pass later = pass;
    later.color_count = 1;
    later.subpass = SUBPASS_COMPOSITE;
    composite_pipeline = pipeline_create((struct pipeline_info){
        .pass = &later, .vertex = "fullscreen.vert", .fragment = "night_composite.frag", .sets = {&light}});

    later.subpass = SUBPASS_LIGHT;
    struct pipeline_info info = {.pass = &later,
                                 .vertex = "fullscreen.vert",
                                 .fragment = "night_moon.frag",
                                 .sets = {courtyard_view(), &g_buffer}};
    moon_pipeline = pipeline_create(info);
    info.vertex = "lamp.vert";
    info.fragment = "night_lamp.frag";
    info.cull = VK_CULL_MODE_FRONT_BIT;
    info.blend = &blend_add;
    lamp_pipeline = mesh_pipeline_create(info);
}

static const struct image *create(void)
{
    courtyard_create(SCREEN_ASPECT);
    lamp_volume = mesh_from_surface(sphere_surface, 16, 8);
    create_attachments();
    g_buffer = SET_OF(input_attachment(&attachments[COLORS]), input_attachment(&attachments[NORMALS]),
                      input_attachment(&attachments[DEPTH]));
    light = SET_OF(input_attachment(&attachments[LIGHT]));
    create_pass();
    create_pipelines();
    return &attachments[OUTPUT];
}

static void record_frame(VkCommandBuffer commands)
{
    pass_begin(commands, &pass);
    courtyard_draw_objects(commands, &geometry_pipeline);

    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    pipeline_bind_set(commands, &moon_pipeline, 1, &g_buffer);
    draw_fullscreen(commands, &moon_pipeline, courtyard_view());
    pipeline_bind(commands, &lamp_pipeline, NULL);
    mesh_draw(commands, &lamp_volume, LAMP_COUNT);

    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    draw_fullscreen(commands, &composite_pipeline, &light);
    pass_end(commands);
}

const struct scene subpasses_scene = {.create = create, .record_frame = record_frame};
