"""Makes a failing plan as small as it can be and still fail."""

from .plan import SWITCHES


def _without_some(items, parts):
    """The items with each of so many parts left out in turn."""
    bounds = [len(items) * number // parts for number in range(parts + 1)]
    return [items[:start] + items[end:] for start, end in zip(bounds, bounds[1:])]


def _fewest(items, make_plan, which_fail):
    """Delta debugging: no single one of the items that it returns can be left out. A try takes a
    minute, and many run side by side, so each round tries large parts and single items together."""
    while items:
        sizes = {min(parts, len(items)) for parts in (1, 2, 4, len(items))}
        tries = list(dict.fromkeys(rest for parts in sorted(sizes)
                                   for rest in _without_some(items, parts)))
        failing = [rest for rest, fails in zip(tries, which_fail(list(map(make_plan, tries))))
                   if fails]
        if not failing:
            break
        # Usually all that could be left out one by one can be left out together.
        needed = tuple(item for item in items if all(item in rest for rest in failing))
        shortest = min(failing, key=len)
        items = needed if needed != shortest and which_fail([make_plan(needed)])[0] else shortest
    return items


def _with_links(plan, links):
    names = {*SWITCHES, *(port for link in links for port in link)}
    return plan._replace(links=links, settings={name: values for name, values
                                                in plan.settings.items() if name in names})


def _fewest_links(plan, which_fail):
    """A link that a step names stays, and so does one fibre."""
    named = {arg for step in plan.steps for arg in step.args}
    kept = {link for link in plan.links if named.intersection(link)}
    if not any(len({port[0] for port in link}) > 1 for link in kept):
        kept.add(plan.links[0])

    def make_plan(others):
        return _with_links(plan, tuple(link for link in plan.links if link in kept | set(others)))

    others = tuple(link for link in plan.links if link not in kept)
    return make_plan(_fewest(others, make_plan, which_fail))


def _fewest_settings(plan, which_fail):
    """A setting gets its plain value on all ports together, so that the ends go on agreeing."""
    def make_plan(names):
        return plan._replace(settings={
            target: {name: value for name, value in values.items() if name in names}
            for target, values in plan.settings.items()})

    names = tuple(sorted({name for values in plan.settings.values() for name in values}))
    return make_plan(_fewest(names, make_plan, which_fail))


def shrink(plan, which_fail):
    """`which_fail` takes a list of plans, and says of each whether it fails as this one does."""
    steps = _fewest(plan.steps, lambda steps: plan._replace(steps=steps), which_fail)
    return _fewest_settings(_fewest_links(plan._replace(steps=steps), which_fail), which_fail)
