from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('reports', '0001_initial'),
    ]

    operations = [
        migrations.AddField(
            model_name='historicalreport',
            name='changed_since_other_tests',
            field=models.BooleanField(default=False, help_text='Their earlier results are then printed, but do not bear on this verdict.', verbose_name="these changes were made after the device's other projects"),
        ),
        migrations.AddField(
            model_name='report',
            name='changed_since_other_tests',
            field=models.BooleanField(default=False, help_text='Their earlier results are then printed, but do not bear on this verdict.', verbose_name="these changes were made after the device's other projects"),
        ),
    ]
