from django.urls import path

from webapp.voices import views

app_name = "voices"
urlpatterns = [
    path("", views.index, name="index"),
    path("progress/", views.progress, name="progress"),
    path("train/", views.train, name="train"),
    path("add/", views.add, name="add"),
    path("jobs/<int:job_id>/change/", views.change_job, name="change-job"),
    path("<name>/download/", views.download, name="download"),
    path("<name>/remove/", views.remove, name="remove"),
]
