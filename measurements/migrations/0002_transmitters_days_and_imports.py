import django.core.validators
import django.db.models.deletion
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import measurements.models.powers
import records.fields


class Migration(migrations.Migration):

    dependencies = [
        ('calibration', '0002_lists_statements_and_temperatures'),
        ('measurements', '0001_initial'),
        ('records', '0002_own_passwords'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='HistoricalImport',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('kind', models.CharField(max_length=30, verbose_name='kind')),
                ('options', models.JSONField(blank=True, default=dict, verbose_name='options')),
                ('answers', models.JSONField(blank=True, default=dict, verbose_name='answers')),
                ('left_out', models.JSONField(blank=True, default=list, editable=False, verbose_name='left out')),
                ('remarks', records.fields.FindingsField(blank=True, default=list, editable=False)),
                ('made_at', models.DateTimeField(blank=True, editable=False, verbose_name='recorded at')),
                ('saving_since', models.DateTimeField(blank=True, editable=False, null=True, verbose_name='saving since')),
                ('saved_at', models.DateTimeField(blank=True, editable=False, null=True, verbose_name='saved at')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.TextField(null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
            ],
            options={
                'verbose_name': 'historical import',
                'verbose_name_plural': 'historical imports',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='HistoricalImportedFile',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.TextField(null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
            ],
            options={
                'verbose_name': 'historical file',
                'verbose_name_plural': 'historical files',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='HistoricalKnownName',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('kind', models.CharField(max_length=20, verbose_name='kind')),
                ('key', models.CharField(max_length=300, verbose_name='name')),
                ('answer', models.CharField(max_length=200, verbose_name='meaning')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.TextField(null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
            ],
            options={
                'verbose_name': 'historical remembered name',
                'verbose_name_plural': 'historical remembered names',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='HistoricalMeasurementDay',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('made_at', models.DateTimeField(blank=True, editable=False, verbose_name='recorded at')),
                ('withdrawn_at', models.DateTimeField(blank=True, editable=False, null=True, verbose_name='withdrawn at')),
                ('withdrawal_reason', models.TextField(blank=True, editable=False, verbose_name='reason for withdrawal')),
                ('started_at', models.DateTimeField(verbose_name='started at')),
                ('ended_at', models.DateTimeField(verbose_name='ended at')),
                ('ambient_start_c', records.fields.Quantity(validators=[django.core.validators.MinValueValidator(-10), django.core.validators.MaxValueValidator(60)], verbose_name='room at the start (°C)')),
                ('ambient_end_c', records.fields.Quantity(validators=[django.core.validators.MinValueValidator(-10), django.core.validators.MaxValueValidator(60)], verbose_name='room at the end (°C)')),
                ('liquid_start_c', records.fields.Quantity(validators=[django.core.validators.MinValueValidator(-10), django.core.validators.MaxValueValidator(60)], verbose_name='liquid at the start (°C)')),
                ('liquid_end_c', records.fields.Quantity(validators=[django.core.validators.MinValueValidator(-10), django.core.validators.MaxValueValidator(60)], verbose_name='liquid at the end (°C)')),
                ('liquid_depth_mm', records.fields.Quantity(validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(1000)], verbose_name='liquid depth (mm)')),
                ('noise_w_kg', records.fields.Quantity(validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100)], verbose_name='ambient noise (W/kg)')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.TextField(null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
            ],
            options={
                'verbose_name': 'historical test day',
                'verbose_name_plural': 'historical test days',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='HistoricalPlot',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('made_at', models.DateTimeField(blank=True, editable=False, verbose_name='recorded at')),
                ('withdrawn_at', models.DateTimeField(blank=True, editable=False, null=True, verbose_name='withdrawn at')),
                ('withdrawal_reason', models.TextField(blank=True, editable=False, verbose_name='reason for withdrawal')),
                ('values', models.JSONField(verbose_name='values')),
                ('fingerprint', models.CharField(db_index=True, editable=False, max_length=64)),
                ('position', models.CharField(blank=True, max_length=20, verbose_name='position')),
                ('doubts', records.fields.FindingsField(blank=True, default=list, editable=False)),
                ('contradicted', models.BooleanField(default=False, editable=False, verbose_name='contradicted the records')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.TextField(null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
            ],
            options={
                'verbose_name': "historical scanner's plot",
                'verbose_name_plural': "historical scanner's plots",
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='HistoricalPower',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('frequency_mhz', records.fields.Quantity(blank=True, help_text='Empty for every channel that has no row of its own.', null=True, verbose_name='frequency (MHz)')),
                ('maximum_dbm', records.fields.Quantity(validators=[django.core.validators.MinValueValidator(-30), django.core.validators.MaxValueValidator(50)], verbose_name='tune-up limit (dBm)')),
                ('measured_dbm', records.fields.Quantity(blank=True, null=True, validators=[django.core.validators.MinValueValidator(-30), django.core.validators.MaxValueValidator(50)], verbose_name='measured power (dBm)')),
                ('duty_factor', records.fields.Quantity(default=1, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(1000)], verbose_name='duty factor')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.TextField(null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
            ],
            options={
                'verbose_name': 'historical power',
                'verbose_name_plural': 'historical power table',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='HistoricalPowerState',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('name', models.CharField(max_length=60, verbose_name='name')),
                ('exposures', models.JSONField(default=measurements.models.powers.at_the_head, validators=[measurements.models.powers.valid_exposures], verbose_name='exposures')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.TextField(null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
            ],
            options={
                'verbose_name': 'historical power state',
                'verbose_name_plural': 'historical power states',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='HistoricalTransmitter',
            fields=[
                ('id', models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name='ID')),
                ('history_id', models.AutoField(primary_key=True, serialize=False)),
                ('history_date', models.DateTimeField(db_index=True)),
                ('history_change_reason', models.TextField(null=True)),
                ('history_type', models.CharField(choices=[('+', 'Created'), ('~', 'Changed'), ('-', 'Deleted')], max_length=1)),
            ],
            options={
                'verbose_name': 'historical transmitter',
                'verbose_name_plural': 'historical transmitters',
                'ordering': ('-history_date', '-history_id'),
                'get_latest_by': ('history_date', 'history_id'),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name='Import',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(max_length=30, verbose_name='kind')),
                ('options', models.JSONField(blank=True, default=dict, verbose_name='options')),
                ('answers', models.JSONField(blank=True, default=dict, verbose_name='answers')),
                ('left_out', models.JSONField(blank=True, default=list, editable=False, verbose_name='left out')),
                ('remarks', records.fields.FindingsField(blank=True, default=list, editable=False)),
                ('made_at', models.DateTimeField(auto_now_add=True, verbose_name='recorded at')),
                ('saving_since', models.DateTimeField(blank=True, editable=False, null=True, verbose_name='saving since')),
                ('saved_at', models.DateTimeField(blank=True, editable=False, null=True, verbose_name='saved at')),
            ],
            options={
                'verbose_name': 'import',
                'verbose_name_plural': 'imports',
                'ordering': ['-pk'],
            },
        ),
        migrations.CreateModel(
            name='ImportedFile',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
            ],
            options={
                'verbose_name': 'file',
                'verbose_name_plural': 'files',
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='KnownName',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(max_length=20, verbose_name='kind')),
                ('key', models.CharField(max_length=300, verbose_name='name')),
                ('answer', models.CharField(max_length=200, verbose_name='meaning')),
            ],
            options={
                'verbose_name': 'remembered name',
                'verbose_name_plural': 'remembered names',
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='MeasurementDay',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('made_at', models.DateTimeField(auto_now_add=True, verbose_name='recorded at')),
                ('withdrawn_at', models.DateTimeField(blank=True, editable=False, null=True, verbose_name='withdrawn at')),
                ('withdrawal_reason', models.TextField(blank=True, editable=False, verbose_name='reason for withdrawal')),
                ('started_at', models.DateTimeField(verbose_name='started at')),
                ('ended_at', models.DateTimeField(verbose_name='ended at')),
                ('ambient_start_c', records.fields.Quantity(validators=[django.core.validators.MinValueValidator(-10), django.core.validators.MaxValueValidator(60)], verbose_name='room at the start (°C)')),
                ('ambient_end_c', records.fields.Quantity(validators=[django.core.validators.MinValueValidator(-10), django.core.validators.MaxValueValidator(60)], verbose_name='room at the end (°C)')),
                ('liquid_start_c', records.fields.Quantity(validators=[django.core.validators.MinValueValidator(-10), django.core.validators.MaxValueValidator(60)], verbose_name='liquid at the start (°C)')),
                ('liquid_end_c', records.fields.Quantity(validators=[django.core.validators.MinValueValidator(-10), django.core.validators.MaxValueValidator(60)], verbose_name='liquid at the end (°C)')),
                ('liquid_depth_mm', records.fields.Quantity(validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(1000)], verbose_name='liquid depth (mm)')),
                ('noise_w_kg', records.fields.Quantity(validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(100)], verbose_name='ambient noise (W/kg)')),
            ],
            options={
                'verbose_name': 'test day',
                'verbose_name_plural': 'test days',
                'ordering': ['-started_at', '-pk'],
            },
        ),
        migrations.CreateModel(
            name='Plot',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('made_at', models.DateTimeField(auto_now_add=True, verbose_name='recorded at')),
                ('withdrawn_at', models.DateTimeField(blank=True, editable=False, null=True, verbose_name='withdrawn at')),
                ('withdrawal_reason', models.TextField(blank=True, editable=False, verbose_name='reason for withdrawal')),
                ('values', models.JSONField(verbose_name='values')),
                ('fingerprint', models.CharField(db_index=True, editable=False, max_length=64)),
                ('position', models.CharField(blank=True, max_length=20, verbose_name='position')),
                ('doubts', records.fields.FindingsField(blank=True, default=list, editable=False)),
                ('contradicted', models.BooleanField(default=False, editable=False, verbose_name='contradicted the records')),
            ],
            options={
                'verbose_name': "scanner's plot",
                'verbose_name_plural': "scanner's plots",
                'ordering': ['pk'],
            },
        ),
        migrations.CreateModel(
            name='Power',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('frequency_mhz', records.fields.Quantity(blank=True, help_text='Empty for every channel that has no row of its own.', null=True, verbose_name='frequency (MHz)')),
                ('maximum_dbm', records.fields.Quantity(validators=[django.core.validators.MinValueValidator(-30), django.core.validators.MaxValueValidator(50)], verbose_name='tune-up limit (dBm)')),
                ('measured_dbm', records.fields.Quantity(blank=True, null=True, validators=[django.core.validators.MinValueValidator(-30), django.core.validators.MaxValueValidator(50)], verbose_name='measured power (dBm)')),
                ('duty_factor', records.fields.Quantity(default=1, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(1000)], verbose_name='duty factor')),
            ],
            options={
                'verbose_name': 'power',
                'verbose_name_plural': 'power table',
            },
        ),
        migrations.CreateModel(
            name='PowerState',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=60, verbose_name='name')),
                ('exposures', models.JSONField(default=measurements.models.powers.at_the_head, validators=[measurements.models.powers.valid_exposures], verbose_name='exposures')),
            ],
            options={
                'verbose_name': 'power state',
                'verbose_name_plural': 'power states',
                'ordering': ['pk'],
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Preview',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('content', models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name='Transmitter',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
            ],
            options={
                'verbose_name': 'transmitter',
                'verbose_name_plural': 'transmitters',
                'ordering': ['mode__band_id', 'mode_id', 'configuration_id'],
            },
        ),
        migrations.RemoveConstraint(
            model_name='condition',
            name='condition_is_listed_once',
        ),
        migrations.AddField(
            model_name='device',
            name='length_mm',
            field=records.fields.Quantity(blank=True, help_text='As it is held at the ear. Area scans are checked against it (6.3 b).', null=True, validators=[django.core.validators.MinValueValidator(20), django.core.validators.MaxValueValidator(1000)], verbose_name='length (mm)'),
        ),
        migrations.AddField(
            model_name='device',
            name='width_mm',
            field=records.fields.Quantity(blank=True, null=True, validators=[django.core.validators.MinValueValidator(10), django.core.validators.MaxValueValidator(1000)], verbose_name='width (mm)'),
        ),
        migrations.AddField(
            model_name='evaluation',
            name='area_explanation',
            field=models.CharField(blank=True, help_text='Only if the phantom keeps the probe from part of the device. It is reported.', max_length=300, verbose_name='why the area scan ends short'),
        ),
        migrations.AddField(
            model_name='evaluation',
            name='follows_power_table',
            field=models.BooleanField(default=False, editable=False, verbose_name='follows the power table'),
        ),
        migrations.AddField(
            model_name='evaluation',
            name='took_measured_power',
            field=models.BooleanField(default=False, editable=False, verbose_name='measured power from the table'),
        ),
        migrations.AddField(
            model_name='historicaldevice',
            name='length_mm',
            field=records.fields.Quantity(blank=True, help_text='As it is held at the ear. Area scans are checked against it (6.3 b).', null=True, validators=[django.core.validators.MinValueValidator(20), django.core.validators.MaxValueValidator(1000)], verbose_name='length (mm)'),
        ),
        migrations.AddField(
            model_name='historicaldevice',
            name='width_mm',
            field=records.fields.Quantity(blank=True, null=True, validators=[django.core.validators.MinValueValidator(10), django.core.validators.MaxValueValidator(1000)], verbose_name='width (mm)'),
        ),
        migrations.AddField(
            model_name='historicalevaluation',
            name='area_explanation',
            field=models.CharField(blank=True, help_text='Only if the phantom keeps the probe from part of the device. It is reported.', max_length=300, verbose_name='why the area scan ends short'),
        ),
        migrations.AddField(
            model_name='historicalevaluation',
            name='follows_power_table',
            field=models.BooleanField(default=False, editable=False, verbose_name='follows the power table'),
        ),
        migrations.AddField(
            model_name='historicalevaluation',
            name='took_measured_power',
            field=models.BooleanField(default=False, editable=False, verbose_name='measured power from the table'),
        ),
        migrations.AddField(
            model_name='historicalproject',
            name='battery_charged',
            field=models.BooleanField(blank=True, help_text='Before each run that SARLab does not drive (6.1.3).', null=True, verbose_name='the battery is charged, and no cable is attached'),
        ),
        migrations.AddField(
            model_name='historicalproject',
            name='cheek_angle_deg',
            field=records.fields.Quantity(blank=True, help_text='For runs that SARLab does not drive (6.1.4.2 g).', null=True, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(60)], verbose_name='cheek angle (°)'),
        ),
        migrations.AddField(
            model_name='historicalproject',
            name='off_public_network',
            field=models.BooleanField(blank=True, help_text='Throughout its tests (5.1).', null=True, verbose_name='the device is off the public network'),
        ),
        migrations.AddField(
            model_name='historicalproject',
            name='sent_without_pause',
            field=models.BooleanField(blank=True, help_text='By test software, so that their voltages have a crest factor of 1 (B.2).', null=True, verbose_name='TDD and custom bands are sent without a pause'),
        ),
        migrations.AddField(
            model_name='historicalrun',
            name='plot_number',
            field=models.CharField(blank=True, editable=False, max_length=20, verbose_name='plot number'),
        ),
        migrations.AddField(
            model_name='historicalrun',
            name='source_place',
            field=models.CharField(blank=True, editable=False, max_length=400, verbose_name='place'),
        ),
        migrations.AddField(
            model_name='project',
            name='battery_charged',
            field=models.BooleanField(blank=True, help_text='Before each run that SARLab does not drive (6.1.3).', null=True, verbose_name='the battery is charged, and no cable is attached'),
        ),
        migrations.AddField(
            model_name='project',
            name='cheek_angle_deg',
            field=records.fields.Quantity(blank=True, help_text='For runs that SARLab does not drive (6.1.4.2 g).', null=True, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(60)], verbose_name='cheek angle (°)'),
        ),
        migrations.AddField(
            model_name='project',
            name='off_public_network',
            field=models.BooleanField(blank=True, help_text='Throughout its tests (5.1).', null=True, verbose_name='the device is off the public network'),
        ),
        migrations.AddField(
            model_name='project',
            name='sent_without_pause',
            field=models.BooleanField(blank=True, help_text='By test software, so that their voltages have a crest factor of 1 (B.2).', null=True, verbose_name='TDD and custom bands are sent without a pause'),
        ),
        migrations.AddField(
            model_name='run',
            name='plot_number',
            field=models.CharField(blank=True, editable=False, max_length=20, verbose_name='plot number'),
        ),
        migrations.AddField(
            model_name='run',
            name='source_place',
            field=models.CharField(blank=True, editable=False, max_length=400, verbose_name='place'),
        ),
        migrations.AddField(
            model_name='historicalimport',
            name='history_user',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='historicalimport',
            name='made_by',
            field=models.ForeignKey(blank=True, db_constraint=False, editable=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='recorded by'),
        ),
        migrations.AddField(
            model_name='historicalimport',
            name='project',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='measurements.project', verbose_name='project'),
        ),
        migrations.AddField(
            model_name='historicalimportedfile',
            name='file',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='records.storedfile', verbose_name='file'),
        ),
        migrations.AddField(
            model_name='historicalimportedfile',
            name='history_user',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='historicalknownname',
            name='device',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='measurements.device', verbose_name='device'),
        ),
        migrations.AddField(
            model_name='historicalknownname',
            name='history_user',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='historicalmeasurementday',
            name='batch',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='calibration.liquidbatch', verbose_name='liquid batch'),
        ),
        migrations.AddField(
            model_name='historicalmeasurementday',
            name='history_user',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='historicalmeasurementday',
            name='made_by',
            field=models.ForeignKey(blank=True, db_constraint=False, editable=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='recorded by'),
        ),
        migrations.AddField(
            model_name='historicalmeasurementday',
            name='system',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='calibration.measuringsystem', verbose_name='measuring system'),
        ),
        migrations.AddField(
            model_name='historicalmeasurementday',
            name='withdrawn_by',
            field=models.ForeignKey(blank=True, db_constraint=False, editable=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='withdrawn by'),
        ),
        migrations.AddField(
            model_name='historicalplot',
            name='file',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='records.storedfile', verbose_name='file'),
        ),
        migrations.AddField(
            model_name='historicalplot',
            name='history_user',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='historicalplot',
            name='made_by',
            field=models.ForeignKey(blank=True, db_constraint=False, editable=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='recorded by'),
        ),
        migrations.AddField(
            model_name='historicalplot',
            name='picture',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='records.storedfile', verbose_name='picture'),
        ),
        migrations.AddField(
            model_name='historicalplot',
            name='run',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='measurements.run', verbose_name='run'),
        ),
        migrations.AddField(
            model_name='historicalplot',
            name='system_check',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='measurements.systemcheck', verbose_name='system check'),
        ),
        migrations.AddField(
            model_name='historicalplot',
            name='withdrawn_by',
            field=models.ForeignKey(blank=True, db_constraint=False, editable=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='withdrawn by'),
        ),
        migrations.AddField(
            model_name='historicalpower',
            name='history_user',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='historicalpowerstate',
            name='device',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='measurements.device', verbose_name='device'),
        ),
        migrations.AddField(
            model_name='historicalpowerstate',
            name='history_user',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='historicaltransmitter',
            name='configuration',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='measurements.antennaconfiguration', verbose_name='antenna configuration'),
        ),
        migrations.AddField(
            model_name='historicaltransmitter',
            name='history_user',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='historicaltransmitter',
            name='mode',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='measurements.mode', verbose_name='band and mode'),
        ),
        migrations.AddField(
            model_name='import',
            name='made_by',
            field=models.ForeignKey(editable=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='recorded by'),
        ),
        migrations.AddField(
            model_name='import',
            name='project',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='imports', to='measurements.project', verbose_name='project'),
        ),
        migrations.AddField(
            model_name='historicalimportedfile',
            name='of',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='measurements.import', verbose_name='import'),
        ),
        migrations.AddField(
            model_name='historicalrun',
            name='source',
            field=models.ForeignKey(blank=True, db_constraint=False, editable=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='measurements.import', verbose_name='import'),
        ),
        migrations.AddField(
            model_name='run',
            name='source',
            field=models.ForeignKey(blank=True, editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='runs', to='measurements.import', verbose_name='import'),
        ),
        migrations.AddField(
            model_name='importedfile',
            name='file',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='records.storedfile', verbose_name='file'),
        ),
        migrations.AddField(
            model_name='importedfile',
            name='of',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='sources', to='measurements.import', verbose_name='import'),
        ),
        migrations.AddField(
            model_name='knownname',
            name='device',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='known_names', to='measurements.device', verbose_name='device'),
        ),
        migrations.AddField(
            model_name='measurementday',
            name='batch',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='calibration.liquidbatch', verbose_name='liquid batch'),
        ),
        migrations.AddField(
            model_name='measurementday',
            name='made_by',
            field=models.ForeignKey(editable=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='recorded by'),
        ),
        migrations.AddField(
            model_name='measurementday',
            name='system',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='days', to='calibration.measuringsystem', verbose_name='measuring system'),
        ),
        migrations.AddField(
            model_name='measurementday',
            name='withdrawn_by',
            field=models.ForeignKey(blank=True, editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='withdrawn by'),
        ),
        migrations.AddField(
            model_name='historicalrun',
            name='day',
            field=models.ForeignKey(blank=True, db_constraint=False, help_text='It gives whatever is left empty below. Without times, the run spans it.', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='measurements.measurementday', verbose_name='test day'),
        ),
        migrations.AddField(
            model_name='run',
            name='day',
            field=models.ForeignKey(blank=True, help_text='It gives whatever is left empty below. Without times, the run spans it.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='runs', to='measurements.measurementday', verbose_name='test day'),
        ),
        migrations.AddField(
            model_name='plot',
            name='file',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='records.storedfile', verbose_name='file'),
        ),
        migrations.AddField(
            model_name='plot',
            name='made_by',
            field=models.ForeignKey(editable=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='recorded by'),
        ),
        migrations.AddField(
            model_name='plot',
            name='picture',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='records.storedfile', verbose_name='picture'),
        ),
        migrations.AddField(
            model_name='plot',
            name='run',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='plots', to='measurements.run', verbose_name='run'),
        ),
        migrations.AddField(
            model_name='plot',
            name='system_check',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='plots', to='measurements.systemcheck', verbose_name='system check'),
        ),
        migrations.AddField(
            model_name='plot',
            name='withdrawn_by',
            field=models.ForeignKey(blank=True, editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='withdrawn by'),
        ),
        migrations.AddField(
            model_name='powerstate',
            name='device',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='power_states', to='measurements.device', verbose_name='device'),
        ),
        migrations.AddField(
            model_name='power',
            name='state',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='powers', to='measurements.powerstate', verbose_name='power state'),
        ),
        migrations.AddField(
            model_name='historicalpower',
            name='state',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='measurements.powerstate', verbose_name='power state'),
        ),
        migrations.AddField(
            model_name='condition',
            name='power_state',
            field=models.ForeignKey(blank=True, help_text='If none is named, the strongest at the head.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='conditions', to='measurements.powerstate', verbose_name='power state'),
        ),
        migrations.AddField(
            model_name='historicalcondition',
            name='power_state',
            field=models.ForeignKey(blank=True, db_constraint=False, help_text='If none is named, the strongest at the head.', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='measurements.powerstate', verbose_name='power state'),
        ),
        migrations.AddConstraint(
            model_name='condition',
            constraint=models.UniqueConstraint(condition=models.Q(('power_state', None)), fields=('project', 'mode', 'configuration', 'position', 'frequency_mhz'), name='condition_is_listed_once'),
        ),
        migrations.AddConstraint(
            model_name='condition',
            constraint=models.UniqueConstraint(fields=('project', 'mode', 'configuration', 'position', 'frequency_mhz', 'power_state'), name='condition_is_listed_once_in_a_state'),
        ),
        migrations.AddField(
            model_name='preview',
            name='of',
            field=models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='preview', to='measurements.import'),
        ),
        migrations.AddField(
            model_name='transmitter',
            name='configuration',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='transmitters', to='measurements.antennaconfiguration', verbose_name='antenna configuration'),
        ),
        migrations.AddField(
            model_name='transmitter',
            name='mode',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='transmitters', to='measurements.mode', verbose_name='band and mode'),
        ),
        migrations.AddField(
            model_name='power',
            name='transmitter',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='powers', to='measurements.transmitter', verbose_name='transmitter'),
        ),
        migrations.AddField(
            model_name='historicalpower',
            name='transmitter',
            field=models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='measurements.transmitter', verbose_name='transmitter'),
        ),
        migrations.AddConstraint(
            model_name='knownname',
            constraint=models.UniqueConstraint(fields=('kind', 'key', 'device'), name='name_known_once'),
        ),
        migrations.AddConstraint(
            model_name='knownname',
            constraint=models.UniqueConstraint(condition=models.Q(('device', None)), fields=('kind', 'key'), name='name_known_once_to_the_laboratory'),
        ),
        migrations.AddIndex(
            model_name='measurementday',
            index=models.Index(fields=['-started_at', '-id'], name='day_as_listed'),
        ),
        migrations.AddConstraint(
            model_name='measurementday',
            constraint=models.CheckConstraint(condition=models.Q(('ended_at__gt', models.F('started_at'))), name='day_ends_after_it_starts'),
        ),
        migrations.AddConstraint(
            model_name='plot',
            constraint=models.CheckConstraint(condition=models.Q(('run', None), ('system_check', None), _connector='XOR'), name='plot_is_of_one_thing'),
        ),
        migrations.AddConstraint(
            model_name='powerstate',
            constraint=models.UniqueConstraint(fields=('device', 'name'), name='power_state_named_once'),
        ),
        migrations.AddConstraint(
            model_name='transmitter',
            constraint=models.UniqueConstraint(fields=('mode', 'configuration'), name='transmitter_listed_once'),
        ),
        migrations.AddConstraint(
            model_name='power',
            constraint=models.UniqueConstraint(fields=('transmitter', 'state', 'frequency_mhz'), name='one_power_at_a_channel'),
        ),
        migrations.AddConstraint(
            model_name='power',
            constraint=models.UniqueConstraint(condition=models.Q(('frequency_mhz', None)), fields=('transmitter', 'state'), name='one_power_for_all_channels'),
        ),
    ]
