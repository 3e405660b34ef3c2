# These start processes and devices of their own, and some are invalid usage, so they are a program apart.
tool_groups = ['memory_reports', 'placed_maps', 'replays']
tool_sources = harness_main + files('../descriptor_buffer/buffered_sets.c', '../harness/errors.c', 'own_device.c')
foreach group : tool_groups
  tool_sources += files(group + '.c')
endforeach

tool_cases = executable('tool_cases', tool_sources,
  custom_target(
    output: 'tool_shaders.c',
    input: glsl.process('shaders/replayed.comp', extra_args: ['--target-env', 'vulkan1.2']),
    command: embed_shaders,
  ),
  dependencies: case_dependencies,
)
foreach group : tool_groups
  test(group, tool_cases, args: group, env: on_tuff, depends: [driver, backend], suite: 'vulkan')
endforeach
test('replays_hot', tool_cases,
  args: 'replays',
  env: on_tuff + {'TUFF_DEBUG': 'compile,hot'},
  depends: [driver, backend],
  suite: 'vulkan',
)
