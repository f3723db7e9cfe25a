from app.queue.client import QUEUE_NAME
from tests.app.store.fixtures import add_job, on_embedded_only


def take_message(queue):
    with queue.celery.connection_for_read() as connection:
        message = connection.default_channel.basic_get(QUEUE_NAME, no_ack=True)
        (job_id,), *_ = message.decode()
    return job_id


def test_a_backlog_does_not_multiply_its_messages(jobs, dispatcher, queue):
    for _ in range(3):
        dispatcher.send_new(add_job(jobs))
    assert dispatcher.send_missing() == []
    assert queue.depth() == 3


def test_a_lost_message_is_sent_again_once(jobs, dispatcher, queue):
    lost, waiting = add_job(jobs), add_job(jobs)
    dispatcher.send_new(lost)
    dispatcher.send_new(waiting)
    assert take_message(queue) == lost
    assert dispatcher.send_missing() == [lost]
    assert dispatcher.send_missing() == []


@on_embedded_only
def test_the_embedded_broker_skips_a_damaged_message_and_keeps_no_file(settings, queue):
    folder = settings.data_dir / "queue"
    (folder / f"0_damaged.{QUEUE_NAME}.msg").touch()
    queue.send("first")
    queue.send("second")
    assert [take_message(queue), take_message(queue)] == ["first", "second"]
    assert list(folder.iterdir()) == []
