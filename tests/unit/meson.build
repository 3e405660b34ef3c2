# Each folder tests the layer of the same name alone.
subdir('os')
subdir('util')
subdir('image')
subdir('ir')
subdir('lower')
subdir('jit')
subdir('exec')
subdir('icd')
