"""A user's program that is never run. Each checker must flag just the lines marked as wrong."""

import datetime

import coldchain_vrp as cv

day = cv.example("chongqing")
depot, people, fleet, traffic = day.depot, day.customers, day.vehicles, day.traffic

cv.Instance(depot=3, customers=people, vehicles=fleet, traffic=traffic)  # wrong
cv.Instance(depot=depot, customers=4, vehicles=fleet, traffic=traffic)  # wrong
cv.Instance(depot=depot, customers=fleet, vehicles=fleet, traffic=traffic)  # wrong
cv.Instance(depot=depot, customers=people, vehicles=fleet[0], traffic=traffic)  # wrong
cv.Instance(depot=depot, customers=people, vehicles=fleet, traffic=60)  # wrong
cv.Instance(depot=depot, customers=people, vehicles=fleet)  # wrong
cv.Instance(depot=depot, customers=[], vehicles=fleet, traffic=traffic, distances="a.csv")  # wrong
cv.Instance(depot=depot, customers=[], vehicles=fleet, traffic=traffic, distances=[0, 1])  # wrong
cv.Instance(depot=depot, customers=[], vehicles=fleet, traffic=traffic, prices={})  # wrong
cv.Depot(id="depot", open=None)  # wrong
cv.Depot(id="depot", open=datetime.date(2030, 1, 1))  # wrong
cv.Depot("depot", open=5)  # wrong
cv.Customer(id=1.5, demand=1)  # wrong
cv.Customer(id="a", demand="1")  # wrong
cv.Customer(id="a", demand=1, lat="48N", lon=2)  # wrong
cv.Customer(id="a", demand=1, hard="yes")  # wrong
cv.Customer(id="a", demand=1, weight=1)  # wrong
cv.Vehicle(id="van", capacity=1, count=1.5)  # wrong
cv.Vehicle(id="van", capacity=1, emissions=cv.Prices())  # wrong
cv.EmissionParams(engine_efficiency=None)  # wrong
cv.Period(start="05:00", speed="fast")  # wrong
cv.TrafficProfile(periods=[(5, 60)])  # wrong
cv.Traffic(profiles=traffic.profiles, road_class=[[0, None], [0, 0]])  # wrong
cv.Spoilage(exposure="last_leg")  # wrong
cv.Prices(per_tonne_km=[["0.3"]])  # wrong
cv.Trip(stops="12")  # wrong
cv.evaluate(day, ["1", "2"])  # wrong
cv.solve("day.json")  # wrong
cv.instance_from_json({})  # wrong
cv.no_such_name()  # wrong
day.subset("12")  # wrong
day.name = "other"  # wrong
day.customers.append(people[0])  # wrong
depot.open.split(":")  # wrong
print(cv.solve(day).plan.routes)  # wrong
