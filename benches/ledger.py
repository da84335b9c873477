#!/usr/bin/env python3
"""The whole `run` on a ledger, beside HiGHS on the linear programme alone.

The programme is written here from docs/methods/payments.md, and shares no code with the product. It
reads due_on, the discount columns, priorities and interest tiers, and knows no holds or currencies.
Needs SciPy, GNU time, psql, and a server in TEST_DATABASE_URL. docs/methods/evidence.md has the
commands.
"""

import argparse
import csv
import json
import os
import random
import shutil
import subprocess
import tempfile
import time
from collections import defaultdict
from datetime import date
from pathlib import Path

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
HORIZON_DAYS, MAX_OVERDUE_DAYS, MIN_LATE_GAIN = 91, 180, 10

Table = list[dict[str, str]]
# A day, the cash paid, the overdue and the penalty.
Way = tuple[int, float, float, float]


def scaled(tables: dict[str, Table], copies: int, sample: int, seed: int) -> dict[str, Table]:
    """Some of the invoices, or several copies of each, with the cash scaled to match."""
    dice, invoices = random.Random(seed), tables["open_invoices"]
    chosen = dice.sample(invoices, sample) if sample else invoices
    rows = []
    for copy in range(copies):
        for row in chosen:
            factor = dice.uniform(0.8, 1.2) if copy else 1
            amounts = {k: f"{float(v) * factor:.2f}" for k, v in row.items() if k.endswith("amount") and v}
            rows.append(row | amounts | {"invoice_id": f"{row['invoice_id']}-{copy}"})
    ratio = sum(float(row["open_amount"]) for row in rows) / sum(float(row["open_amount"]) for row in invoices)
    result = tables | {"open_invoices": rows}
    for table, column in [("cash_balances", "balance"), ("cash_forecast", "amount"), ("financial_conditions", "credit_limit")]:
        result[table] = [row | {column: row[column] and f"{float(row[column]) * ratio:.2f}"} for row in tables[table]]
    return result


def ways_to_pay(tables: dict[str, Table], as_of: date, weekdays: list[str], horizon: int) -> list[tuple[list[Way], int]]:
    """For each invoice its ways, and which of them is the usual one."""
    day = lambda text: (date.fromisoformat(text) - as_of).days
    days = [t for t in range(horizon + 800) if WEEKDAYS[(as_of.weekday() + t) % 7] in weekdays]
    past = next(t for t in days if t > horizon)
    last_up_to = lambda deadline: max((t for t in days if t <= deadline), default=None)
    weight = {row["supplier_id"]: 10 ** (3 - int(row["payment_priority"])) for row in tables["suppliers"]}
    terms = {row["terms_id"]: row for row in tables["credit_terms"]}
    tiers = defaultdict(list)
    for row in tables["credit_interest"]:
        tiers[row["terms_id"]].append((int(row["days_late"]), float(row["annual_rate"])))
    credit = defaultdict(float)
    for row in tables["open_invoices"]:
        credit[row["supplier_id"]] -= min(0, float(row["open_amount"]))

    invoices = []
    owed = [row for row in tables["open_invoices"] if float(row["open_amount"]) > 0]
    for row in sorted(owed, key=lambda row: (row["due_on"], row["invoice_id"])):
        due, open_amount, rates = day(row["due_on"]), float(row["open_amount"]), sorted(tiers[row["terms_id"]])
        if due < -MAX_OVERDUE_DAYS:
            continue
        used = min(open_amount, credit[row["supplier_id"]])
        credit[row["supplier_id"]] -= used
        amount = round(open_amount - used, 2)
        if amount <= 0:
            continue
        agreed = due + (int(terms[row["terms_id"]]["max_days_late"]) if rates else 0)
        ways = []
        for prefix in ["", "second_"]:
            if row[f"{prefix}discount_until"] and (t := last_up_to(day(row[f"{prefix}discount_until"]))) is not None:
                ways.append((t, amount * (1 - float(row[f"{prefix}discount_amount"]) / open_amount), 0, 0))
        usual, first = len(ways), last_up_to(due) or days[0]
        for t in (t for t in days if first <= t <= max(first, agreed, past)):
            is_late = due < t <= agreed
            ends = [start for start, _ in rates[1:]] + [t - due]
            rate_days = sum(rate * max(0, min(end, t - due) - start) for (start, rate), end in zip(rates, ends))
            cash = amount * (1 + rate_days / 365) + float(terms[row["terms_id"]]["late_fee"]) if is_late else amount
            overdue = weight[row["supplier_id"]] * amount * max(0, t - max(agreed, days[0]))
            ways.append((t, cash, overdue, MIN_LATE_GAIN if is_late and due >= 0 else 0))
        invoices.append((ways, usual))
    return invoices


def peer(tables: dict[str, Table], as_of: date, weekdays: list[str]) -> tuple[float, float, float]:
    """The least overdue, the greatest gain with it, and the seconds that HiGHS took for the two."""
    conditions = tables["financial_conditions"][0]
    deposit, loan = (1 + float(conditions[rate]) / 365 for rate in ["deposit_rate", "loan_rate"])
    forecast = [((date.fromisoformat(row["day"]) - as_of).days, float(row["amount"])) for row in tables["cash_forecast"]]
    horizon = min(HORIZON_DAYS, max(t for t, _ in forecast))
    invoices = ways_to_pay(tables, as_of, weekdays, horizon)
    ways = [(index, *way) for index, (own, _) in enumerate(invoices) for way in own]
    days = max(way[1] for way in ways) + 1
    flows, usual = np.zeros(days), np.zeros(days)
    for t, amount in [(0, float(tables["cash_balances"][0]["balance"])), *forecast]:
        if 0 <= t < days:
            flows[t] += amount
    for own, index in invoices:
        usual[own[index][0]] += own[index][1]

    def positions(movements: np.ndarray) -> list[float]:
        found = [0.0]
        for movement in movements:
            found.append(found[-1] * (deposit if found[-1] >= 0 else loan) + movement)
        return found[1:]

    # A share of each way, then the deposit and the loan of each day.
    count, entries = len(ways), []
    for column, (invoice, t, cash, _, _) in enumerate(ways):
        entries += [(t, column, cash), (days + invoice, column, 1)]
    for t in range(days):
        entries += [(t, count + t, 1), (t, count + days + t, -1)]
        if t + 1 < days:
            entries += [(t + 1, count + t, -deposit), (t + 1, count + days + t, loan)]
    rows, columns, values = zip(*entries)
    totals = np.concatenate([flows, np.ones(len(invoices))])
    equations = LinearConstraint(coo_array((values, (rows, columns))), totals, totals)
    most = np.full(count + 2 * days, np.inf)
    if conditions["credit_limit"]:
        unpaid = np.array(positions(flows)[: horizon + 1])
        most[count + days :][: horizon + 1] = np.maximum(float(conditions["credit_limit"]), -unpaid)
    overdue, money = (np.concatenate([[way[place] for way in ways], np.zeros(2 * days)]) for place in [3, 4])
    money[count + days - 1], money[-1] = -1, 1

    started = time.perf_counter()
    least = milp(overdue / 1e3, constraints=equations, bounds=Bounds(0, most)).fun * 1e3
    if least < 0.5:
        most[overdue > 0] = 0
    kept = LinearConstraint(overdue / 1e3, ub=(least * (1 + 1e-9) + 0.01) / 1e3)
    cost = milp(money, constraints=[equations, kept], bounds=Bounds(0, most)).fun
    return least, -cost - positions(flows - usual)[-1], time.perf_counter() - started


def product(program: str, tables: dict[str, Table], settings: list[str]) -> tuple[dict, float, int]:
    """The plan's summary, and the seconds and megabytes of the whole run."""
    server = os.environ["TEST_DATABASE_URL"]
    name = f"paycycle_bench_{os.getpid()}"
    sql = lambda statement: subprocess.run(["psql", "-q", server, "-c", statement], check=True)
    environment = os.environ | {"DATABASE_URL": f"{server.rsplit('/', 1)[0]}/{name}"}
    call = lambda *words: subprocess.run(words, env=environment, check=True, capture_output=True, text=True)
    sql(f"CREATE DATABASE {name}")
    try:
        with tempfile.TemporaryDirectory() as folder:
            for table, rows in tables.items():
                with open(f"{folder}/{table}.csv", "w", newline="") as file:
                    writer = csv.DictWriter(file, rows[0].keys())
                    writer.writeheader()
                    writer.writerows(rows)
            call(program, "migrate")
            call(program, "import", folder)
        ended = call(shutil.which("time"), "-f", "%e %M", program, "run", "--json", *settings)
    finally:
        sql(f"DROP DATABASE {name}")
    seconds, kilobytes = ended.stderr.splitlines()[-1].split()
    return json.loads(ended.stdout)["ledger"], float(seconds), int(kilobytes) // 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("folder", type=Path, help="the input tables, as CSV")
    parser.add_argument("--fair", action="store_true", help="plan with the default settings, which the peer does not model")
    parser.add_argument("--payment-days", default="tue,fri")
    parser.add_argument("--cash", action="append", metavar="BALANCE,LIMIT", help="in place of the folder's (repeatable)")
    parser.add_argument("--copies", type=int, default=1, help="of each invoice, with its amount varied by a fifth")
    parser.add_argument("--sample", type=int, default=0, help="use only this many invoices")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-peer", action="store_true")
    args = parser.parse_args()

    tables = {path.stem: list(csv.DictReader(path.open())) for path in args.folder.glob("*.csv")}
    as_of = tables["cash_balances"][0]["day"]
    for cash in args.cash or [None]:
        if cash:
            tables["cash_balances"][0]["balance"], tables["financial_conditions"][0]["credit_limit"] = cash.split(",")
        ledger = scaled(tables, args.copies, args.sample, args.seed)
        model = [] if args.fair else ["--fair-deferral", "false", "--receipt-delay-days", "0"]
        plan, seconds, megabytes = product(args.program, ledger, ["--as-of", as_of, "--payment-days", args.payment_days, *model])
        print(f"{len(ledger['open_invoices'])} invoices, cash {cash or 'as stated'}")
        print(f"  paycycle  overdue {plan['overdue']} (bound {plan['overdue_bound']}), gain {plan['gain']} (bound {plan['gain_bound']}), {seconds} s, {megabytes} MB")
        if not args.no_peer:
            overdue, gain, peer_seconds = peer(ledger, date.fromisoformat(as_of), args.payment_days.split(","))
            print(f"  HiGHS     overdue {overdue:.2f}, gain {gain:.2f}, {peer_seconds:.1f} s; paycycle takes {seconds / peer_seconds:.3f} of that")


if __name__ == "__main__":
    main()
