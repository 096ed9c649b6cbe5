"""Sample pages' routes."""

from django.urls import path

from listening_tests.samples import views

app_name = "samples"
urlpatterns = [
    path("studies/<slug:slug>/samples/", views.manage, name="manage"),
    path("studies/<slug:slug>/samples/export/", views.export, name="export"),
    path("samples/<slug:slug>/", views.sample_page, name="page"),
    path("samples/<slug:slug>/<int:number>.wav", views.audio, name="audio"),
]
