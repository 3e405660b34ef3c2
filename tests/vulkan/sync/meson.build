# These start processes and devices of their own, and some are invalid usage, so they are a program apart.
sync_groups = ['external_payloads', 'peers', 'shared_queues']
sync_sources = harness_main + files('../harness/errors.c', '../harness/submission.c', 'handles.c')
foreach group : sync_groups
  sync_sources += files(group + '.c')
endforeach

sync_cases = executable('sync_cases', sync_sources, dependencies: case_dependencies)
foreach group : sync_groups
  test(group, sync_cases, args: group, env: on_tuff, depends: [driver, backend], suite: 'vulkan', timeout: 120)
endforeach
