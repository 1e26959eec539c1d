"""List, count and sample the valid variants of a model."""

from itertools import islice

import uapc

(entry,) = uapc.loads("x>1 & x>2 & y=x -> y>0").entries

# Only as many sets are waited for as these three instances need.
with uapc.instances(entry) as instances:
    for instance in islice(instances, 3):
        print(instance.formula)

space = uapc.instance_space(entry)
print(f"{space.count} instances, such as")
for instance in space.sample(2, seed=1):
    print(instance.formula)
