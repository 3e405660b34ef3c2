test('pipeline_inlining',
  executable('test_inlining', 'test_inlining.c', link_with: core_libraries, dependencies: [core, cmocka]),
  suite: 'pipeline',
)
