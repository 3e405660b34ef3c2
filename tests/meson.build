cmocka = dependency('cmocka')

# Meson starts programs of a cross build in the emulator. Tests that start further ones put $EMULATOR in front.
emulator = meson.get_external_property('emulator', [])
is_emulated = emulator.length() > 0
if is_emulated
  add_test_setup('emulated', env: {'EMULATOR': ' '.join(emulator)}, is_default: true)
endif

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
