"""The fault simulation on a PostgreSQL server of its own: killed workers, lost connections and crashes.

cd tests
python -m support.postgres_faults 0 300     the seeds from 0 to 299
"""

import os
import signal
import sys
import threading
import time
from functools import cache, partial

import psycopg

from support import fault_simulation as simulation
from support.postgres_server import Server

SCHEMA = "simulation"
OTHERS = "from pg_stat_activity where application_name = 'groundrules'"
# A deferred trigger runs inside COMMIT, which it holds up for long enough to stop the server there.
SLOW_COMMIT = f"""
    create function {SCHEMA}.slow() returns trigger language plpgsql as $$ begin
        if nextval('{SCHEMA}.commits') = 1 then perform pg_sleep(30); end if; return null;
    end $$;
    create sequence {SCHEMA}.commits;
    create constraint trigger slow after insert on {SCHEMA}.groundrules_events
        deferrable initially deferred for each row execute function {SCHEMA}.slow()
"""


@cache
def server():
    return Server()


def at_moment(number, strike, patch=setattr):
    """Strike before the statement or commit of that number. Gives a function that counts those so far."""
    moments, owner = [0], threading.get_ident()

    def counted(original):
        def method(*arguments, **options):
            if threading.get_ident() == owner:
                moments[0] += 1
                if moments[0] == number:
                    strike()
            return original(*arguments, **options)

        return method

    for kind, name in (
        (psycopg.Cursor, "execute"),
        (psycopg.Cursor, "copy"),
        (psycopg.Transaction, "__exit__"),
    ):
        patch(kind, name, counted(getattr(kind, name)))
    return lambda: moments[0]


def restart():
    server().crash()
    server().start()


def kill_the_worker(moments, share):
    at_moment(1 + int(share * moments), lambda: os.kill(os.getpid(), signal.SIGKILL))


def drop_the_connection(moments, share):
    at_moment(
        1 + int(share * moments), lambda: server().sql(f"select pg_terminate_backend(pid, 5000) {OTHERS}")
    )


def crash_the_server(moments, share):
    at_moment(1 + int(share * moments), restart)


def lose_the_answer_to_a_commit(_, share):
    leave, left = psycopg.Transaction.__exit__, [1 + int(share * 2)]

    def leave_unheard(transaction, *ending):
        result = leave(transaction, *ending)
        left[0] -= 1
        if left[0] == 0:
            transaction.connection.close()
            raise psycopg.OperationalError("server closed the connection unexpectedly")
        return result

    psycopg.Transaction.__exit__ = leave_unheard


def stop_the_server_inside_a_commit(_, share):
    """The worker either waits out the restart or, half of the time, dies with the server."""
    if not server().sql(f"select to_regclass('{SCHEMA}.groundrules_events')")[0][0]:
        return
    server().sql(SLOW_COMMIT)
    worker = os.getpid()
    if os.fork() == 0:
        while os.getppid() == worker:
            if server().sql(f"select 1 {OTHERS} and wait_event = 'PgSleep'"):
                server().sql("checkpoint")
                server().crash()
                if share < 0.5:
                    os.kill(worker, signal.SIGKILL)
                server().start()
                break
            time.sleep(0.02)
        os._exit(0)


FAULTS = (
    kill_the_worker,
    drop_the_connection,
    crash_the_server,
    lose_the_answer_to_a_commit,
    stop_the_server_inside_a_commit,
)
MOMENTS = {}


def restored(known, root):
    """The URL of a ledger as it was before the step."""
    url = server().url(f"schema={SCHEMA}")
    server().sql(f"drop schema if exists {SCHEMA} cascade")
    if known.before:
        with simulation.opened(simulation.fresh_copy(known.folder, root)) as ledger:
            ledger.copy(url)
    return url


def moments_of(known, root):
    if known.folder not in MOMENTS:
        url, originals = restored(known, root), []

        def patch(kind, name, method):
            originals.append((kind, name, getattr(kind, name)))
            setattr(kind, name, method)

        count = at_moment(0, None, patch)
        simulation.perform(known.step, url)
        MOMENTS[known.folder] = count()
        for original in originals:
            setattr(*original)
    return MOMENTS[known.folder]


def trial(known, root, fault, share):
    os.environ["XDG_CACHE_HOME"] = str(root / "cache")
    strike = partial(fault, moments_of(known, root))
    url = restored(known, root)
    # The pipe closes once the worker and whatever it started have ended, and so the server is up again.
    ended, alive = os.pipe()
    ending = simulation.disturb(known, url, lambda _, share: strike(share), share)
    os.close(alive)
    os.read(ended, 1)
    os.close(ended)
    server().sql(f"select pg_terminate_backend(pid, 5000) {OTHERS}")
    server().sql(f"drop function if exists {SCHEMA}.slow cascade")
    return simulation.judge(known, url, ending)


if __name__ == "__main__":
    try:
        sys.exit(simulation.main(sys.argv[1:], FAULTS, trial))
    finally:
        server().close()
