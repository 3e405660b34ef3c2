# These cases give their buffers device addresses, and some are invalid usage, so they are a program apart.
address_groups = ['address_commands', 'address_misuse', 'generated_dispatches', 'generated_draws', 'indirect_copies']
address_sources = harness_main + files(
  '../harness/capture.c', '../harness/dispatch.c', '../harness/draw_state.c', '../harness/errors.c',
  '../harness/frame.c', '../harness/generated.c', '../harness/pixels.c', '../harness/query_pools.c',
  '../harness/state_commands.c', '../harness/state_pipeline.c', 'generated_floods.c',
)
foreach group : address_groups
  address_sources += files(group + '.c')
endforeach

address_shaders = files(
  '../command/shaders/parameters.vert', '../command/shaders/tally.comp', '../harness/shaders/flat.frag',
  '../harness/shaders/plain.vert', 'shaders/fetch_all.comp', 'shaders/ledger.comp', 'shaders/speck.vert',
  'shaders/stamp.frag',
)
address_cases = executable('address_cases',
  address_sources,
  custom_target(
    output: 'address_shaders.c',
    input: glsl.process(support_shaders, address_shaders, extra_args: shared_glsl),
    command: embed_shaders,
  ),
  dependencies: case_dependencies,
)
foreach group : address_groups
  test(group, address_cases, args: group, env: on_tuff, depends: [driver, backend], suite: 'vulkan', timeout: 120)
endforeach
foreach group : ['generated_dispatches', 'generated_draws']
  test(group + '_compiled', address_cases,
    args: group,
    env: on_tuff + {'TUFF_DEBUG': 'compile,hot'},
    depends: [driver, backend],
    suite: 'vulkan',
    timeout: 120,
  )
endforeach
foreach case : ['half_a_million_sequences_in_one_pass', 'half_a_million_sequences_in_overlapping_passes']
  test(case, address_cases,
    args: case,
    env: on_tuff + {'TUFF_THREADS': '2'},
    depends: [driver, backend],
    suite: 'vulkan',
    timeout: 120,
  )
endforeach
