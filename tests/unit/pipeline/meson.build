test('pipeline_inlining',
  executable('test_inlining', 'test_inlining.c', link_with: core_libraries, dependencies: [core, cmocka]),
  suite: 'pipeline',
)
test('pipeline_site_keys',
  executable('test_site_keys', 'test_site_keys.c', link_with: core_libraries, dependencies: [core, cmocka]),
  suite: 'pipeline',
)
