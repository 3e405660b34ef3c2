# These call the entry points without a loader, so that they can look at what gets recorded and written.
icd_test_options = {'link_whole': icd_library, 'link_with': core_libraries}
icd_test_dependencies = [core, icd_headers, cmocka, libdl]

icd_suites = [
  'allocation', 'compressed', 'descriptors', 'entry_points', 'memory', 'render_passes', 'signals', 'swapchain',
]
icd_test_sources = files('fixture.c')
foreach name : icd_suites
  icd_test_sources += files(name + '.c')
endforeach

icd_tests = executable('icd_tests', icd_test_sources, kwargs: icd_test_options, dependencies: icd_test_dependencies)
foreach name : icd_suites
  test('icd_' + name, icd_tests, args: name, env: {'TUFF_CACHE': 'off'}, suite: 'icd')
endforeach
