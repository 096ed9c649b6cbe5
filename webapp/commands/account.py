"""`voxjury account`."""

import argparse

from synthesis.errors import InputError

HELP = "Manage researchers' accounts, and print links to sign in"
NEEDS_DATABASE = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    actions.add_parser("list", help="list the accounts")
    invite = actions.add_parser("invite", help="make an account, and print its invitation link")
    invite.add_argument("name", help="email address or user name")
    invite.add_argument("--email", default="")
    invite.add_argument("--admin", action="store_true", help="can invite people and manage voices")
    for action, purpose in {
        "link": "print a one-time link that signs in",
        "reset": "print a one-time link to choose a new password",
        "token": "print a new API token",
    }.items():
        actions.add_parser(action, help=purpose).add_argument(
            "name", nargs="?", help="default: the site's owner"
        )
    actions.add_parser("disable", help="lock an account; its studies stay").add_argument("name")
    actions.add_parser("enable", help="unlock an account").add_argument("name")


def run(args: argparse.Namespace) -> None:
    from django.contrib.auth.models import User

    from listening_tests.tokens import create_token
    from webapp.accounts import links, people

    owner = people.site_owner()
    if args.action == "list":
        for account in User.objects.order_by("username"):
            role = "administrator" if account.is_superuser else "researcher"
            print(
                account.username, account.email, role if account.is_active else "disabled", sep="\t"
            )
        return
    if args.action == "invite":
        print(links.password_link(people.add_researcher(args.name, args.email, args.admin)))
        return
    user = people.find_user(args.name) if args.name else owner
    if user is None:
        raise InputError(f"there is no account {args.name!r}; `voxjury account list` shows them")
    if args.action in ("enable", "disable"):
        people.set_active(user, args.action == "enable")
    elif not user.is_active:
        raise InputError(f"{user.username} is disabled; `voxjury account enable` unlocks it")
    elif args.action == "token":
        print(create_token(user, "Made on the command line"))
    else:
        print(links.sign_in_link(user) if args.action == "link" else links.password_link(user))
