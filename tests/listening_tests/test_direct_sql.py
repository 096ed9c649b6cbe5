"""The ORM is the oracle."""

from django.utils import timezone

from listening_tests import direct_sql
from listening_tests.models.listening import Answer, Listener
from tests.answers import add_listeners
from tests.factories import make_study


def typed_values(row):
    values = {field.name: getattr(row, field.attname) for field in row._meta.concrete_fields}
    return {name: (type(value), value) for name, value in values.items()}


def test_get_with_reads_what_the_orm_reads_in_one_query(db, django_assert_num_queries):
    (saved,) = add_listeners(make_study(), 1, excluded=True, questionnaire={"ü": [1, None]})
    with django_assert_num_queries(1):
        found = direct_sql.get_with(Listener, "token", saved.token, "study", defer="options")
        assert found.study.get_deferred_fields() == {"options"}
    expected = Listener.objects.get()
    assert typed_values(found) == typed_values(expected)
    assert typed_values(found.study) == typed_values(expected.study)
    assert direct_sql.get_with(Listener, "token", "' OR ''='", "study") is None


def test_get_reads_what_the_orm_reads(db):
    saved, _ = add_listeners(make_study(), 2, excluded=True, questionnaire={"ü": [1, None]})
    expected = typed_values(Listener.objects.get(pk=saved.pk))
    assert typed_values(direct_sql.get(Listener, "token", saved.token)) == expected
    assert typed_values(direct_sql.get(Listener, "pk", saved.pk, lock=True)) == expected
    assert direct_sql.get(Listener, "token", "' OR ''='") is None


def test_update_changes_only_the_rows_that_match(db):
    first, second = add_listeners(make_study(), 2)
    changes = {"finished_at": timezone.now(), "groups": [2, 1], "state": Listener.State.WITHDRAWN}
    assert direct_sql.update(Listener, {"pk": first.pk, "step": 99}, changes) == 0
    assert direct_sql.update(Listener, {"pk": first.pk, "step": first.step}, changes) == 1
    assert Listener.objects.values(*changes).get(pk=first.pk) == changes
    assert Listener.objects.get(pk=second.pk).finished_at is None


def test_insert_stores_what_the_orm_stores(db):
    add_listeners(make_study(kinds=["mushra"], systems=2, sentences=2), 1)
    rows = list(Answer.objects.order_by("pk"))
    Answer.objects.all().delete()
    direct_sql.insert([])
    direct_sql.insert(rows)
    stored = [typed_values(row) | {"id": 0} for row in Answer.objects.order_by("pk")]
    assert len(stored) > 1
    assert stored == [typed_values(row) | {"id": 0} for row in rows]
