"""The API's routes, under api/v1/."""

from django.urls import path

from webapp.api import schema, speech, studies

app_name = "api"
urlpatterns = [
    path("openapi.json", schema.openapi, name="schema"),
    path("systems", speech.systems, name="systems"),
    path("speech", speech.speech, name="speech"),
    path("studies", studies.create, name="create"),
    path("studies/<slug:slug>", studies.study, name="study"),
    path("studies/<slug:slug>/answers", studies.answers, name="answers"),
]
