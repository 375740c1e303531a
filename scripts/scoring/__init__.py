"""The parts of `scripts/scoreboard`. None of them imports bcverify.

A seed becomes a score in this order:

    models      a plant with random physical parameters
    control     its controller, noise, starts and actuator limits
    limits      the safety limits or the deadline that give a chosen risk
    truth       the risk of the finished problem, from fresh runs
    problems    the whole draw, and its cache
    runs        the product's answer
    tables      the figures
"""
