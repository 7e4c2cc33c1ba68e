import os
import pickle
import time
from pathlib import Path

import pytest

from dashboard.compute.stores import RedisStore
from tests.deployment.backends import Redis, celery_worker, until
from tests.deployment.jobs import Job
from tests.serving import descendants


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_only_what_the_site_signed_is_unpickled(new_site, redis, tmp_path):
    cache = new_site(redis_url=redis.url).cache
    cache.set("a", 1)
    assert cache.get("a") == 1 and new_site(redis_url=redis.url).cache.get("a") is None
    genuine, trap = redis.client.get(f"{cache.site}:a"), pickle.dumps(Trap(tmp_path / "sprung"))
    for key, forged in (("b", genuine), ("a", trap), ("a", genuine[:32] + trap)):
        redis.client.set(f"{cache.site}:{key}", forged)
        assert cache.get(key) is None
    assert not (tmp_path / "sprung").exists()


@pytest.mark.slow
def test_the_pool_stands_in_for_absent_workers_and_a_dead_redis(new_site, redis, tmp_path):
    site = new_site("postgres", redis_url=redis.url)
    alone = Job(site, tmp_path / "alone")
    assert alone.running() in descendants(os.getpid()) and alone.finish() == b"flows"

    with celery_worker(site.settings, tmp_path / "another machine") as worker:
        until(site.workers.present)
        job = Job(site, tmp_path / "no redis")
        assert job.running() in descendants(worker.pid)
        redis.stop()
        assert job.finish() == b"flows" and job.processes()[-1] not in descendants(worker.pid)

        redis.start()
        time.sleep(RedisStore.rest)  # each of the worker's processes leaves Redis alone for so long after a failure
        until(site.workers.present)
        job = Job(site, tmp_path / "again")
        assert job.running() in descendants(worker.pid) and job.finish()


@pytest.fixture
def secure_redis(tmp_path):
    server = Redis(tmp_path, tls=True)
    server.start()
    yield server
    server.stop()


def test_a_self_signed_certificate_is_refused_by_name(new_site, secure_redis, refusal, monkeypatch, caplog, tmp_path):
    site = new_site(redis_url=secure_redis.url)
    site.cache.set("a", 1)
    assert "not trusted: self-signed certificate" in caplog.text and "HEADPOND_REDIS_CA" in caplog.text
    with pytest.raises(Exception, match="CERTIFICATE_VERIFY_FAILED"), site.workers._app.connection() as broker:
        broker.ensure_connection(max_retries=0)
    assert not secure_redis.client.keys()

    monkeypatch.setenv("REDIS_URL", secure_redis.url)
    assert "not trusted: self-signed certificate" in refusal("worker", "--data", tmp_path / "w")
    monkeypatch.setenv("REDIS_URL", secure_redis.url.replace("127.0.0.1", "localhost"))
    monkeypatch.setenv("HEADPOND_REDIS_CA", secure_redis.certificate)
    assert "mismatch" in refusal("worker", "--data", tmp_path / "w")
    monkeypatch.setenv("HEADPOND_REDIS_CA", str(tmp_path / "absent.pem"))
    assert "absent.pem: No such file" in refusal("worker", "--data", tmp_path / "w")


@pytest.mark.parametrize("trust", ["its file", "unverified", "in the address"])
def test_one_setting_opens_both_the_cache_and_the_broker(new_site, secure_redis, tmp_path, trust):
    authority = {"its file": secure_redis.certificate, "unverified": "unverified"}.get(trust, "")
    site = new_site(redis_url=secure_redis.url + ("" if authority else "?ssl_cert_reqs=none"), redis_ca=authority)
    with celery_worker(site.settings) as worker:
        until(site.workers.present)
        job = Job(site, tmp_path / "job")
        assert job.running() in descendants(worker.pid) and job.finish() == b"flows"


def test_a_worker_needs_redis(refusal, tmp_path):
    assert "needs REDIS_URL" in refusal("worker", "--data", tmp_path)
