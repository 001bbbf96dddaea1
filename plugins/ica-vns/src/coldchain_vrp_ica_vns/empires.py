"""The imperialist competitive algorithm over countries."""

import math
from random import Random
from statistics import fmean

from coldchain_vrp_ica_vns.countries import Atlas, Country

Empire = list[Country]  # The imperialist, then its colonies.

_COLONIES_WEIGHT = 0.1  # In an empire's total cost, beside its imperialist's.
_STRONGEST_SHAKE = 5


class World:
    def __init__(self, atlas: Atlas, countries: int, empires: int, revolution: float) -> None:
        self._atlas, self._random = atlas, Random(atlas.run.seed)
        self._countries, self._empires, self._revolution = countries, empires, revolution

    def evolve(self) -> None:
        """Run decade after decade. Once one empire rules, new ones are founded around its best."""
        atlas, best = self._atlas, self._start()
        while not atlas.spent:
            empires = self._found_empires(best)
            for _ in range(self._countries if len(empires) == 1 else 10 * self._countries):
                for empire in empires:
                    self._assimilate(empire)
                    self._reform(empire)
                if atlas.spent or self._compete(empires):
                    break
            best = min(empire[0] for empire in empires)

    def _start(self) -> Country:
        atlas = self._atlas
        if (plan := atlas.run.best) is None:
            return atlas.found(self._greedy_tour())
        return atlas.settle([tuple(atlas.network.index[i] for i in r.ids) for r in plan.routes])

    def _greedy_tour(self) -> list[int]:
        """Nearest neighbour from a random customer, on distances with noise."""
        km, random = self._atlas.network.km, self._random
        waiting = list(range(1, len(km)))
        tour = [waiting.pop(random.randrange(len(waiting)))]
        while waiting:
            row = km[tour[-1]].tolist()
            tour.append(min(waiting, key=lambda place: row[place] * random.uniform(1, 2)))
            waiting.remove(tour[-1])
        return tour

    def _found_empires(self, best: Country) -> list[Empire]:
        countries = [best]
        while len(countries) < self._countries and not self._atlas.spent:
            countries.append(self._atlas.found(self._greedy_tour()))
        countries.sort()
        return [countries[k :: self._empires] for k in range(min(self._empires, len(countries)))]

    def _assimilate(self, empire: Empire) -> None:
        """Each colony takes some of its imperialist's routes. The best country then rules."""
        random = self._random
        for k, colony in enumerate(empire[1:], start=1):
            if self._atlas.spent:
                break
            taken = [place for r in empire[0].routes if random.random() < 0.5 for place in r]
            tour = list(dict.fromkeys(taken + colony.tour))
            revolts = random.random() < self._revolution
            child = self._atlas.found(self._shaken(tour, _STRONGEST_SHAKE) if revolts else tour)
            if not any(math.isclose(child.cost, other.cost) for other in empire):
                empire[k] = child
        empire.sort()

    def _reform(self, empire: Empire) -> None:
        """Variable neighbourhood search on the imperialist: shake harder until a descent gains."""
        strength = 1
        while strength <= _STRONGEST_SHAKE and not self._atlas.spent:
            routes = self._random.sample(empire[0].routes, len(empire[0].routes))
            tour = [place for stops in routes for place in stops]
            rival = self._atlas.found(self._shaken(tour, strength))
            if rival.cost < empire[0].cost * (1 - 1e-9):
                empire[0], strength = rival, 1
            else:
                strength += 1

    def _shaken(self, tour: list[int], strength: int) -> list[int]:
        """The tour with short strings of customers moved at random."""
        for _ in range(strength):
            i = self._random.randrange(len(tour))
            part = tour[i : i + self._random.randint(1, 3)]
            del tour[i : i + len(part)]
            j = self._random.randint(0, len(tour))
            tour[j:j] = part
        return tour

    def _compete(self, empires: list[Empire]) -> bool:
        """The weakest empire loses its weakest country. Returns whether that left one empire."""
        if len(empires) == 1:
            return False
        empires.sort(key=_total_cost)
        *others, weakest = empires
        powers = [_total_cost(weakest) - _total_cost(empire) + 1e-9 for empire in others]
        (winner,) = self._random.choices(others, powers)
        winner.append(weakest.pop())
        if len(weakest) <= 1:
            winner.extend(empires.pop())
        winner.sort()
        return len(empires) == 1


def _total_cost(empire: Empire) -> float:
    return empire[0].cost + _COLONIES_WEIGHT * fmean(country.cost for country in empire)
