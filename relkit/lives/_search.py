"""Searches along one coordinate. Each is made for one function, so that numba can cache it.

References
----------
Brent (1973), *Algorithms for Minimization without Derivatives*, chapter 5.
"""

import math
from collections.abc import Callable
from typing import Any

Height = Callable[[float, Any], float]

_GOLDEN = 0.381966


def climber(height: Height) -> Callable[..., tuple[float, float]]:
    """Make a search for the top of the hill on which it starts."""

    def climb(x: float, step: float, low: float, high: float, given: Any) -> tuple[float, float]:
        # Stride uphill until the ground falls on both sides, or a limit is the highest point.
        left, right = max(x - step, low), min(x + step, high)
        top, at_left, at_right = height(x, given), height(left, given), height(right, given)
        while max(at_left, at_right) > top or (top == -math.inf and right - left < high - low):
            step *= 2
            if at_right > max(at_left, top):
                left, at_left, x, top = x, top, right, at_right
                right = min(x + step, high)
                at_right = height(right, given) if right > x else top
            elif at_left > top or at_right > top:
                right, at_right, x, top = x, top, left, at_left
                left = max(x - step, low)
                at_left = height(left, given) if left < x else top
            else:
                left, right = max(x - step, low), min(x + step, high)
                at_left, at_right = height(left, given), height(right, given)

        # Close in by parabolas through the best three points, or else by golden sections.
        second, at_second, third, at_third = left, at_left, right, at_right
        if at_right > at_left:
            second, at_second, third, at_third = right, at_right, left, at_left
        noise = 1e-12 + 5e-14 * abs(top)
        nearby = 1e-5 + 1e-8 * abs(top)  # a fall over which the hill is a parabola
        move = earlier = right - left
        for _ in range(100):
            if right - left < 1e-10 or top == -math.inf:
                break
            wider = right - x if right - x > x - left else left - x
            trial = _GOLDEN * wider
            if not low < x < high:
                trial = wider / 30
            if x != second and x != third and second != third and at_third > -math.inf:
                near = (at_second - top) / (second - x)
                bend = ((at_third - top) / (third - x) - near) / (third - second)
                if top - at_third <= noise:
                    break
                if bend < 0:
                    vertex = (second - x - near / bend) / 2
                    if -bend * vertex**2 < noise:
                        if top - at_third < nearby:
                            break
                        trial = math.copysign(math.sqrt(-nearby / 100 / bend), wider)
                        trial = trial if abs(trial) < abs(wider) else _GOLDEN * wider
                    elif left < x + vertex < right and abs(vertex) < abs(earlier) / 2:
                        trial = vertex
            earlier, move = (wider if trial == _GOLDEN * wider else move), trial
            new = x + trial
            at_new = height(new, given)
            if at_new > top:
                left, right = (x, right) if trial > 0 else (left, x)
                third, at_third, second, at_second, x, top = second, at_second, x, top, new, at_new
                continue
            left, right = (left, new) if trial > 0 else (new, right)
            if at_new > at_second or second == x:
                third, at_third, second, at_second = second, at_second, new, at_new
            elif at_new > at_third or third == x:
                third, at_third = new, at_new
        return x, top

    return climb


def descender(height: Height) -> Callable[..., float]:
    """Make a search for where a hill, going from its top towards a limit, falls by `drop`."""

    def descend(x: float, top: float, drop: float, step: float, limit: float, given: Any) -> float:
        # The root of the fall is nearly linear in x, so secants on it converge at once.
        goal = math.sqrt(drop)
        inside, outside, crossed = x, limit, False
        last, at_last = x, 0.0
        x += math.copysign(min(step, abs(limit - x)), limit - x)
        for _ in range(100):
            depth = math.sqrt(max(top - height(x, given), 0.0))
            if depth < goal:
                inside = x
            else:
                outside, crossed = x, True
            if abs(depth - goal) < 1e-5 or abs(outside - inside) < 1e-11:
                break
            secant = x + (goal - depth) * (x - last) / (depth - at_last)
            last, at_last = x, depth
            if (secant - inside) * (outside - secant) > 0 and depth < 100:
                x = secant
            else:
                x = (inside + outside) / 2 if crossed else limit
        return x

    return descend
