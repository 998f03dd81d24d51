"""A Django project in one file. Usage: django-store.py create|read URL"""
import datetime
import decimal
import json
import sys
import uuid
from urllib.parse import unquote, urlparse

import django
from django.conf import settings

action, url = sys.argv[1], urlparse(sys.argv[2])
engine = {"file": "sqlite3", "postgres": "postgresql", "mysql": "mysql"}[url.scheme]
database = {
    "ENGINE": f"django.db.backends.{engine}",
    "NAME": url.path if url.scheme == "file" else url.path[1:],
    "HOST": url.hostname,
    "PORT": url.port,
    "USER": url.username,
    "PASSWORD": unquote(url.password or ""),
}
settings.configure(
    DATABASES={"default": database},
    INSTALLED_APPS=["django.contrib.contenttypes", "django.contrib.auth"],
    DEFAULT_AUTO_FIELD="django.db.models.BigAutoField",
    USE_TZ=True,
)
django.setup()

from django.contrib.auth.models import Group, Permission, User
from django.core.management import call_command
from django.db import connection, models


class Shop(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    slug = models.SlugField(unique=True)
    opens = models.TimeField()

    class Meta:
        app_label = "store"


class Product(models.Model):
    shop = models.ForeignKey(Shop, models.CASCADE)
    owner = models.ForeignKey(User, models.SET_NULL, null=True)
    name = models.CharField(max_length=80, db_index=True)
    about = models.TextField()
    price = models.DecimalField(max_digits=8, decimal_places=2)
    stock = models.PositiveIntegerField()
    weight = models.FloatField(null=True)
    live = models.BooleanField()
    released = models.DateField(null=True)
    created = models.DateTimeField()
    extra = models.JSONField(null=True)
    photo = models.BinaryField(null=True)
    warranty = models.DurationField(null=True)
    address = models.GenericIPAddressField(null=True)

    class Meta:
        app_label = "store"
        unique_together = [("shop", "name")]


def at(microsecond):
    return datetime.datetime(2024, 6, 1, 10, 0, 0, microsecond, datetime.timezone.utc)


def create():
    call_command("migrate", verbosity=0)
    with connection.schema_editor() as editor:
        editor.create_model(Shop)
        editor.create_model(Product)
    users = [User.objects.create(username=name, date_joined=at(0)) for name in ("ann", "bo", "cy")]
    groups = [Group.objects.create(name=name) for name in ("staff", "buyers", "guests")]
    permissions = Permission.objects.order_by("id")[:2]
    users[0].groups.set(groups[:2])
    users[0].user_permissions.set(permissions)
    groups[0].permissions.set(permissions)
    shop = Shop.objects.create(id=uuid.UUID(int=1), slug="hive", opens=datetime.time(9, 30))
    Shop.objects.create(id=uuid.UUID(int=2), slug="comb", opens=datetime.time(8, 0, 1, 250000))
    Product.objects.create(
        shop=shop, owner=users[0], name="Wax", about="", price=decimal.Decimal("4.50"), stock=0,
        live=False, created=at(123456), warranty=datetime.timedelta(days=2), address="192.0.2.1",
    )
    Product.objects.create(
        shop=shop, name="Honey", about="Süß", price=decimal.Decimal("12.00"), stock=7, weight=0.1,
        live=True, released=datetime.date(2024, 2, 29), created=at(500000),
        extra={"sizes": [1, 2]}, photo=b"\x00\xff",
    )


def as_text(value):
    return bytes(value).hex() if isinstance(value, (bytes, memoryview)) else str(value)


def read():
    all_models = [User, Group, Permission, User.groups.through, Shop, Product]
    rows = {model.__name__: list(model.objects.order_by("pk").values()) for model in all_models}
    # These find a row only if skep wrote its values in Django's own form.
    rows["found"] = [
        Product.objects.filter(created=at(500000)).count(),
        User.objects.filter(date_joined=at(0)).count(),
        Shop.objects.filter(opens=datetime.time(8, 0, 1, 250000)).count(),
    ]
    print(json.dumps(rows, default=as_text))


{"create": create, "read": read}[action]()
