"""Where a device's size is already known: from the outlines of its other runs."""

import math

from dosimetry._area_reach import Projection
from measurements.models import Evaluation, Run


def projection_of(run: Run, evaluation: Evaluation) -> Projection:
    """At the ear a device shows the same face in every position, but an antenna may add to it."""
    alike = Run.objects.standing().filter(condition__configuration=run.condition.configuration_id)
    evaluations = Evaluation.objects.filter(run__in=alike.exclude(pk=run.pk)).order_by("revision")
    outlines = dict(evaluations.values_list("run", "outline_mm"))  # the latest of each
    sizes = {number: (o[1] - o[0], o[3] - o[2]) for number, o in outlines.items() if o}
    largest = max(sizes, key=lambda number: math.prod(sizes[number]), default=None)
    size_mm = None if largest is None else sizes[largest]
    return Projection(evaluation.outline_mm, size_mm, str(largest), evaluation.area_explanation)
