cmocka = dependency('cmocka')

# A test that cannot run is never left out. It runs this program instead, with the reason as the argument.
skip = find_program('skip')
test('count_cases', python, args: files('test_count_cases.py'), suite: 'tools')
test('replay_trace', python, args: files('test_replay_trace.py'), suite: 'tools')

subdir('unit')
subdir('wsi')
subdir('vulkan')
subdir('host')
subdir('pixels')
subdir('fuzz')
subdir('packaging')
subdir('cts')
