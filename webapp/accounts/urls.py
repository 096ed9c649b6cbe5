from django.contrib.auth.views import LogoutView
from django.urls import path

from webapp.accounts import signing_in, views

app_name = "accounts"
urlpatterns = [
    path("sign-in/", signing_in.SignIn.as_view(), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("link/<int:user_id>/<token>/", signing_in.follow_link, name="link"),
    path("reset/", signing_in.reset, name="reset"),
    path("choose/<uidb64>/<token>/", signing_in.ChoosePassword.as_view(), name="choose"),
    path("may-upload/", signing_in.may_upload, name="may-upload"),
    path("", views.account, name="account"),
    path("password/", views.password, name="password"),
    path("tokens/", views.tokens, name="tokens"),
    path("tokens/<int:token_id>/revoke/", views.revoke_token, name="revoke-token"),
    path("people/", views.people, name="people"),
    path("people/<int:user_id>/", views.person, name="person"),
]
